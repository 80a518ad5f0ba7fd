#include "service/formats/text.h"

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <memory>

#include "service/base/limits.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/workbook/workbook.h"

namespace nines {
namespace {

absl::Status RefuseBinary(const v1::File& file) {
  const std::string& bytes = file.content();
  if (bytes.size() > kMaxFileBytes) {
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, file.name(),
                 " is larger than the limit of ", kMaxFileBytes >> 20, " MiB");
  }
  if (IsWorkbook(bytes)) {
    return BadFile(file.name(),
                   " is a workbook or an archive, where text is needed");
  }
  if (bytes.starts_with("\x1F\x8B"))
    return BadFile(file.name(), " is compressed; unpack it");
  return absl::OkStatus();
}

// Null unless the bytes are UTF-16 or UTF-32.
const char* WideEncoding(const std::string& bytes) {
  UErrorCode error = U_ZERO_ERROR;
  const char* marked = ucnv_detectUnicodeSignature(
      bytes.data(), static_cast<int32_t>(bytes.size()), nullptr, &error);
  if (marked != nullptr) {
    const std::string_view name = marked;
    return name.starts_with("UTF-16") || name.starts_with("UTF-32") ? marked
                                                                    : nullptr;
  }
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0)
    return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0)
    return "UTF-16BE";
  return nullptr;
}

absl::StatusOr<std::string> ToUtf8(const v1::File& file,
                                   const std::string& encoding) {
  UErrorCode error = U_ZERO_ERROR;
  const std::unique_ptr<UConverter, decltype(&ucnv_close)> converter(
      ucnv_open(encoding.c_str(), &error), ucnv_close);
  if (converter == nullptr)
    return BadRequest("the encoding ", Quote(encoding), " is unknown");
  ucnv_setToUCallBack(converter.get(), UCNV_TO_U_CALLBACK_STOP, nullptr,
                      nullptr, nullptr, &error);
  const icu::UnicodeString text(file.content().data(),
                                static_cast<int32_t>(file.content().size()),
                                converter.get(), error);
  if (U_FAILURE(error) != 0) {
    return BadFile(file.name(), " is not valid ", encoding,
                   "; save it as UTF-8");
  }
  std::string utf8;
  return text.toUTF8String(utf8);
}

// As in <?xml version="1.0" encoding="ISO-8859-1"?>; empty if there is none.
std::string DeclaredEncoding(const std::string& bytes) {
  const std::string head =
      bytes.substr(0, std::min<size_t>(200, bytes.find("?>")));
  const size_t key = head.find("encoding=");
  if (!head.starts_with("<?xml") || key == std::string::npos ||
      key + 10 > head.size())
    return "";
  const size_t start = key + 10;
  return head.substr(start, head.find_first_of("\"'", start) - start);
}

void UnifyLineEnds(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const char next = i + 1 < text.size() ? text[i + 1] : ' ';
    // A doubled CR comes of converting line ends twice.
    const bool doubled =
        next == '\r' && i + 2 < text.size() && text[i + 2] == '\n';
    if (text[i] == '\r' && (next == '\n' || doubled)) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string Text::Place(int line) const {
  return place ? place(line)
               : absl::StrCat(name, sheet ? ", row " : ", line ", line);
}

int Text::LineAt(size_t offset) const {
  const std::string_view before = std::string_view(content).substr(0, offset);
  return 1 + static_cast<int>(std::ranges::count(before, '\n'));
}

absl::Status InFile(const std::string& place, const absl::Status& status) {
  if (status.ok() || ReasonOf(status) == v1::ERROR_REASON_LIMIT_EXCEEDED)
    return At(place, status);
  return BadFile(place, ": ", status.message());
}

absl::Status TooDeep() {
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
               "nested deeper than the limit of ", kMaxNesting, " levels");
}

absl::StatusOr<Text> DecodeText(const v1::File& file,
                                const std::string& encoding,
                                std::vector<std::string>& warnings) {
  NINES_RETURN_IF_ERROR(RefuseBinary(file));
  Text text = {file.name().empty() ? "the file" : file.name(), {}};
  if (const char* wide = WideEncoding(file.content())) {
    NINES_ASSIGN_OR_RETURN(text.content, ToUtf8(file, wide));
  } else if (IsUtf8(file.content())) {
    text.content = file.content();
  } else {
    std::string chosen =
        encoding.empty() ? DeclaredEncoding(file.content()) : encoding;
    if (FoldName(chosen) == "utf-8") chosen.clear();
    NINES_ASSIGN_OR_RETURN(
        text.content, ToUtf8(file, chosen.empty() ? "windows-1252" : chosen));
    if (chosen.empty()) {
      warnings.push_back(text.name + " is not UTF-8: read as Windows-1252");
    }
  }
  constexpr std::string_view kByteOrderMark = kUtf8Mark;
  if (text.content.starts_with(kByteOrderMark))
    text.content.erase(0, kByteOrderMark.size());
  if (text.content.ends_with('\x1A'))
    text.content.pop_back();  // The DOS end of file.
  UnifyLineEnds(text.content);
  if (const size_t zero = text.content.find('\0'); zero != std::string::npos) {
    return BadFile(text.Place(text.LineAt(zero)),
                   ": a zero byte; this is not a text file");
  }
  if (text.content.find_first_not_of(" \t\n") == std::string::npos) {
    return BadFile(text.name, " is empty");
  }
  return text;
}

}  // namespace nines
