#include "service/formats/workbook/workbook.h"

#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/workbook/compound_file.h"
#include "service/formats/workbook/readers.h"

namespace nines {
namespace {

constexpr std::string_view kZipStart = "PK\x03\x04";

absl::Status ReadAnyKind(std::string_view bytes, WorkbookBuilder& builder) {
  if (!bytes.starts_with(kZipStart)) {
    NINES_ASSIGN_OR_RETURN(const std::optional<std::string> records,
                           ReadCompoundStream(bytes, "workbook"));
    if (records) return ReadXls(*records, builder);
    return BadFile(
        "it has a password, is older than Excel 97, or is no workbook; save it "
        "as .xlsx without a password");
  }
  NINES_ASSIGN_OR_RETURN(Archive archive, Archive::Open(bytes));
  if (archive.Has("xl/workbook.xml")) return ReadXlsx(archive, builder);
  if (archive.Has("content.xml")) return ReadOds(archive, builder);
  return BadFile(archive.Has("xl/workbook.bin")
                     ? "it is a binary workbook; save it as .xlsx"
                     : "it is an archive, but not a workbook; unpack it");
}

}  // namespace

bool IsWorkbook(std::string_view bytes) {
  return bytes.starts_with(kZipStart) || bytes.starts_with("\xD0\xCF\x11\xE0");
}

absl::StatusOr<std::vector<Sheet>> ReadWorkbook(std::string_view bytes) {
  WorkbookBuilder builder;
  NINES_RETURN_IF_ERROR(ReadAnyKind(bytes, builder));
  std::vector<Sheet> sheets = std::move(builder).Finish();
  for (Sheet& sheet : sheets) {
    if (!IsUtf8(sheet.name)) return BadFile("a sheet's name is not valid text");
    for (Sheet::Entry& entry : sheet.entries) {
      if (!IsUtf8(entry.cell.text))
        entry.cell = {"not valid text", CellKind::kError};
    }
  }
  std::erase_if(sheets,
                [](const Sheet& sheet) { return sheet.entries.empty(); });
  if (sheets.empty()) return BadFile("it has no sheet with anything in it");
  return sheets;
}

}  // namespace nines
