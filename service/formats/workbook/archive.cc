#include "service/formats/workbook/archive.h"

#include <zip.h>

#include <cstring>

#include "absl/strings/match.h"
#include "service/base/limits.h"
#include "service/base/status.h"

namespace nines {
namespace {

using ZipSource = std::unique_ptr<zip_source_t, decltype(&zip_source_free)>;

absl::Status UnpacksTooFar() {
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
               "it unpacks to more than the limit of ", kMaxUnpackedBytes >> 20,
               " MiB; save the sheet as CSV");
}

class PrefixRemover final : public pugi::xml_tree_walker {
 public:
  bool for_each(pugi::xml_node& node) override {
    if (const char* colon = std::strchr(node.name(), ':'))
      node.set_name(std::string(colon + 1).c_str());
    return depth() < static_cast<int>(kMaxNesting);
  }
};

}  // namespace

absl::StatusOr<Archive> Archive::Open(std::string_view bytes) {
  zip_source_t* source =
      zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  Handle handle(zip_open_from_source(source, ZIP_RDONLY, nullptr), zip_discard);
  if (handle == nullptr) {
    zip_source_free(source);
    return BadFile("it is a damaged archive; is the file cut short?");
  }
  size_t total = 0;
  for (zip_int64_t i = 0; i < zip_get_num_entries(handle.get(), 0); ++i) {
    zip_stat_t entry;
    if (zip_stat_index(handle.get(), i, 0, &entry) != 0) continue;
    if (entry.size > kMaxUnpackedBytes - total) return UnpacksTooFar();
    total += entry.size;
  }
  return Archive(std::move(handle));
}

bool Archive::Has(const std::string& part) const {
  return zip_name_locate(handle_.get(), part.c_str(), 0) >= 0;
}

std::vector<std::string> Archive::NamesEnding(std::string_view ending) const {
  std::vector<std::string> names;
  for (zip_int64_t i = 0; i < zip_get_num_entries(handle_.get(), 0); ++i) {
    const char* name = zip_get_name(handle_.get(), i, 0);
    if (name != nullptr && !absl::StartsWith(name, "__MACOSX/") &&
        absl::EndsWithIgnoreCase(name, {ending.data(), ending.size()}))
      names.emplace_back(name);
  }
  return names;
}

absl::StatusOr<std::string> Archive::Read(const std::string& part) {
  zip_stat_t entry;
  if (zip_stat(handle_.get(), part.c_str(), 0, &entry) != 0)
    return BadFile("it lacks its part ", Quote(part));
  // Opening a part takes as long as unpacking some kilobytes.
  if ((unpacked_ += entry.size + 4096) > 2 * kMaxUnpackedBytes)
    return UnpacksTooFar();
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
      zip_fopen(handle_.get(), part.c_str(), 0), zip_fclose);
  // One byte more finds a part that is larger than it says, and has libzip
  // compare the checksum.
  std::string content(entry.size + 1, ' ');
  if (file == nullptr ||
      zip_fread(file.get(), content.data(), content.size()) !=
          static_cast<zip_int64_t>(entry.size) ||
      zip_fread(file.get(), &content.back(), 1) != 0)
    return BadFile("its part ", Quote(part), " is damaged or has a password");
  content.pop_back();
  return content;
}

absl::Status Archive::ReadXml(const std::string& part,
                              pugi::xml_document& document) {
  NINES_ASSIGN_OR_RETURN(const std::string content, Read(part));
  const pugi::xml_parse_result result =
      document.load_buffer(content.data(), content.size(),
                           pugi::parse_default | pugi::parse_ws_pcdata);
  if (!result)
    return BadFile("its part ", Quote(part), " is not valid XML (",
                   result.description(), "); does it have a password?");
  PrefixRemover remover;
  if (document.traverse(remover)) return absl::OkStatus();
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "its part ", Quote(part),
               " is nested deeper than the limit of ", kMaxNesting, " levels");
}

pugi::xml_attribute AttributeNamed(pugi::xml_node node, std::string_view name) {
  for (const pugi::xml_attribute attribute : node.attributes()) {
    const std::string_view whole = attribute.name();
    if (whole.substr(whole.find(':') + 1) == name) return attribute;
  }
  return {};
}

absl::StatusOr<std::string> Pack(const std::vector<ArchivePart>& parts) {
  // 2 January 1980, which the format can hold in every zone.
  constexpr time_t kFixedTime = 315'662'400;
  absl::Status failure = absl::InternalError("cannot make the archive");
  const ZipSource buffer(zip_source_buffer_create(nullptr, 0, 0, nullptr),
                         zip_source_free);
  zip_t* archive = zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr);
  if (archive == nullptr) return failure;
  zip_source_keep(buffer.get());
  bool whole = true;
  for (const ArchivePart& part : parts) {
    zip_source_t* source =
        zip_source_buffer(archive, part.content.data(), part.content.size(), 0);
    const zip_int64_t index =
        zip_file_add(archive, part.name.c_str(), source, 0);
    if (index < 0) zip_source_free(source);
    whole = whole && index >= 0 &&
            zip_set_file_compression(archive, index, ZIP_CM_DEFLATE, 3) == 0 &&
            zip_file_set_mtime(archive, index, kFixedTime, 0) == 0;
  }
  if (!whole || zip_close(archive) != 0) {
    zip_discard(archive);
    return failure;
  }
  zip_stat_t packed;
  if (zip_source_stat(buffer.get(), &packed) != 0 ||
      zip_source_open(buffer.get()) != 0)
    return failure;
  std::string bytes(packed.size, ' ');
  const zip_int64_t read =
      zip_source_read(buffer.get(), bytes.data(), bytes.size());
  zip_source_close(buffer.get());
  if (read != std::ssize(bytes)) return failure;
  return bytes;
}

}  // namespace nines
