// The records are those of MS-XLS. FreeXL would read them too, but it tells of
// no percent format, merged cell or hidden row, and so would misread in
// silence.
#include <unicode/unistr.h>

#include <bit>
#include <map>

#include "service/base/status.h"
#include "service/formats/workbook/compound_file.h"
#include "service/formats/workbook/number_format.h"
#include "service/formats/workbook/readers.h"

namespace nines {
namespace {

enum RecordType : uint16_t {
  kFormula = 0x06,
  kEndOfPart = 0x0A,
  kDateSystem = 0x22,
  kPassword = 0x2F,
  kContinuation = 0x3C,
  kColumnInfo = 0x7D,
  kSheetEntry = 0x85,
  kShortNumbers = 0xBD,
  kRichLabel = 0xD6,
  kCellStyle = 0xE0,
  kMergedCells = 0xE5,
  kSharedStrings = 0xFC,
  kSharedLabel = 0xFD,
  kLongNumber = 0x203,
  kLabel = 0x204,
  kFlagOrError = 0x205,
  kFormulaText = 0x207,
  kRowInfo = 0x208,
  kShortNumber = 0x27E,
  kFormatCode = 0x41E,
  kStartOfPart = 0x809,
};

// Reads a record's fields in turn, on through the records that continue it.
class Records {
 public:
  explicit Records(std::string_view stream) : rest_(stream) {}

  bool Next() {
    if (rest_.size() < 4) return false;
    type_ = static_cast<int>(LittleEndian(rest_, 0, 2));
    body_ = rest_.substr(4, LittleEndian(rest_, 2, 2));
    rest_.remove_prefix(4 + body_.size());
    return true;
  }
  int type() const { return type_; }
  size_t left() const { return body_.size(); }
  size_t left_in_stream() const { return rest_.size(); }
  // Whether a field was asked for that is not there.
  bool damaged() const { return damaged_; }

  uint64_t Take(size_t size) {
    uint64_t number = 0;
    for (size_t i = 0; i < size && HasMore(); ++i) {
      if (i < sizeof number) number |= LittleEndian(body_, 0, 1) << (8 * i);
      body_.remove_prefix(1);
    }
    return number;
  }
  int Short() { return static_cast<int>(Take(2)); }

  // `count_size` is that of the number of characters before it.
  std::string Text(size_t count_size) {
    const uint64_t count = Take(count_size);
    uint64_t flags = Take(1);
    const uint64_t font_runs = (flags & 8) != 0 ? Take(2) : 0;
    const uint64_t phonetic_bytes = (flags & 4) != 0 ? Take(4) : 0;
    icu::UnicodeString text;
    for (uint64_t i = 0; i < count && !damaged_; ++i) {
      // A continuation says anew how wide the characters are.
      if (body_.empty()) flags = Take(1);
      text.append(static_cast<char16_t>(Take((flags & 1) + 1)));
    }
    Take(4 * font_runs + phonetic_bytes);
    std::string utf8;
    return text.toUTF8String(utf8);
  }

 private:
  bool HasMore() {
    while (body_.empty() && !damaged_)
      damaged_ = LittleEndian(rest_, 0, 2) != kContinuation || !Next();
    return !body_.empty();
  }

  std::string_view rest_;
  std::string_view body_;
  int type_ = 0;
  bool damaged_ = false;
};

// 30 bits of an integer or of a double, and perhaps in hundredths.
double ShortNumber(uint64_t bits) {
  const double number =
      (bits & 2) != 0 ? static_cast<int32_t>(bits) >> 2
                      : std::bit_cast<double>((bits & ~uint64_t{3}) << 32);
  return (bits & 1) != 0 ? number / 100 : number;
}

SheetCell FlagOrError(uint64_t value, bool error) {
  if (!error) return {value == 0 ? "FALSE" : "TRUE"};
  const std::map<uint64_t, const char*> names = {
      {0x00, "#NULL!"}, {0x07, "#DIV/0!"}, {0x0F, "#VALUE!"}, {0x17, "#REF!"},
      {0x1D, "#NAME?"}, {0x24, "#NUM!"},   {0x2A, "#N/A"}};
  return {names.contains(value) ? names.at(value) : "an error",
          CellKind::kError};
}

absl::Status DamagedRecords() { return BadFile("it is a damaged workbook"); }

class XlsReader {
 public:
  XlsReader(std::string_view stream, WorkbookBuilder& builder)
      : size_(stream.size()), records_(stream), builder_(builder) {}

  // The workbook's own part comes first, and then one for each sheet.
  absl::Status Read() {
    constexpr int kBiff8 = 0x600;
    if (!records_.Next() || records_.type() != kStartOfPart ||
        records_.Short() != kBiff8)
      return BadFile("it is older than Excel 97; save it as .xlsx");
    while (records_.Next() && records_.type() != kEndOfPart) {
      if (records_.type() == kPassword)
        return BadFile("it has a password; save it without one");
      ReadGlobal();
    }
    for (const auto& [offset, listed] : listed_) {
      while (size_ - records_.left_in_stream() < offset && records_.Next()) {
      }
      if (size_ - records_.left_in_stream() != offset) return DamagedRecords();
      Sheet& sheet = builder_.AddSheet(listed.name);
      sheet.hidden = listed.hidden;
      sheet.days_from_1904 = from_1904_;
      NINES_RETURN_IF_ERROR(At("sheet " + Quote(sheet.name), ReadSheet(sheet)));
    }
    return records_.damaged() ? DamagedRecords() : absl::OkStatus();
  }

 private:
  void ReadGlobal() {
    const int type = records_.type();
    if (type == kDateSystem) {
      from_1904_ = records_.Short() != 0;
    } else if (type == kFormatCode) {
      const int id = records_.Short();
      formats_[id] = NumberFormat(records_.Text(2));
    } else if (type == kCellStyle) {
      records_.Short();  // The font.
      styles_.push_back(records_.Short());
    } else if (type == kSheetEntry) {
      Sheet& sheet = listed_[records_.Take(4)];
      sheet.hidden = (records_.Short() & 3) != 0;
      sheet.name = records_.Text(1);
    } else if (type == kSharedStrings) {
      records_.Take(4);  // How often they are used.
      for (uint64_t count = records_.Take(4); count > 0 && !records_.damaged();
           --count)
        strings_.push_back(records_.Text(2));
    }
  }

  absl::Status ReadSheet(Sheet& sheet) {
    // A chart is a part within the sheet's, with cells of its own.
    int depth = 0;
    while (records_.Next()) {
      depth += int{records_.type() == kStartOfPart} -
               int{records_.type() == kEndOfPart};
      if (depth <= 0) return builder_.EndSheet();
      if (depth > 1) continue;
      ReadLayout(sheet);
      NINES_RETURN_IF_ERROR(ReadCells());
    }
    return DamagedRecords();
  }

  void ReadLayout(Sheet& sheet) {
    const int type = records_.type();
    if (type == kRowInfo) {
      const int row = records_.Short() + 1;
      records_.Take(10);
      if ((records_.Short() & 0x20) != 0)
        sheet.hidden_rows.push_back({row, row});
    } else if (type == kColumnInfo) {
      const Stretch columns = {records_.Short(), records_.Short()};
      records_.Take(4);
      if ((records_.Short() & 1) != 0) sheet.hidden_columns.push_back(columns);
    } else if (type == kMergedCells) {
      for (int count = records_.Short(); count > 0 && !records_.damaged();
           --count) {
        const Stretch rows = {records_.Short() + 1, records_.Short() + 1};
        builder_.Merge(rows, {records_.Short(), records_.Short()});
      }
    }
  }

  absl::Status ReadCells() {
    const int type = records_.type();
    if (type == kFormulaText)
      return builder_.Add(row_, column_, {records_.Text(2)});
    if (type != kShortNumbers && type != kShortNumber && type != kLongNumber &&
        type != kFormula && type != kSharedLabel && type != kLabel &&
        type != kRichLabel && type != kFlagOrError)
      return absl::OkStatus();
    row_ = records_.Short() + 1;
    column_ = records_.Short();
    if (type != kShortNumbers)
      return builder_.Add(row_, column_, TakeValue(type));
    for (; records_.left() >= 6; ++column_)
      NINES_RETURN_IF_ERROR(
          builder_.Add(row_, column_, TakeValue(kShortNumber)));
    return absl::OkStatus();
  }

  SheetCell TakeValue(int type) {
    const size_t style = records_.Take(2);
    if (type == kLabel || type == kRichLabel) return {records_.Text(2)};
    if (type == kShortNumber)
      return Shown(style, ShortNumber(records_.Take(4)));
    if (type == kSharedLabel) {
      const uint64_t index = records_.Take(4);
      return index < strings_.size()
                 ? SheetCell{strings_[index]}
                 : SheetCell{"a damaged cell", CellKind::kError};
    }
    if (type == kFlagOrError) {
      const uint64_t value = records_.Take(1);
      return FlagOrError(value, records_.Take(1) != 0);
    }
    const uint64_t bits = records_.Take(8);
    if (type == kLongNumber || bits >> 48 != 0xFFFF)
      return Shown(style, std::bit_cast<double>(bits));
    // A formula's result is text in the next record (0), a flag (1), an error
    // (2) or empty (3).
    const uint64_t kind = bits & 0xFF;
    if (kind == 1 || kind == 2)
      return FlagOrError(bits >> 16 & 0xFF, kind == 2);
    return {};
  }

  SheetCell Shown(size_t style, double number) {
    const int id = style < styles_.size() ? styles_[style] : 0;
    if (!formats_.contains(id)) formats_[id] = NumberFormat::BuiltIn(id);
    return formats_[id].Show(number, from_1904_);
  }

  const size_t size_;
  Records records_;
  WorkbookBuilder& builder_;
  // By where their records start.
  std::map<uint64_t, Sheet> listed_;
  std::vector<std::string> strings_;
  // The id of each style's format.
  std::vector<int> styles_;
  std::map<int, NumberFormat> formats_;
  bool from_1904_ = false;
  // Of the last cell.
  int row_ = 0;
  int column_ = 0;
};

}  // namespace

absl::Status ReadXls(std::string_view records, WorkbookBuilder& builder) {
  return XlsReader(records, builder).Read();
}

}  // namespace nines
