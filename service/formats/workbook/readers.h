// The reader of each format of workbook.
#pragma once

#include "service/formats/workbook/archive.h"
#include "service/formats/workbook/sheet.h"

namespace nines {

// ECMA-376.
absl::Status ReadXlsx(Archive& archive, WorkbookBuilder& builder);
// OpenDocument.
absl::Status ReadOds(Archive& archive, WorkbookBuilder& builder);
// The BIFF8 records of Excel 97 to 2003.
absl::Status ReadXls(std::string_view records, WorkbookBuilder& builder);

inline SheetCell UnsavedFormula() {
  return {
      "a formula without a saved result; open the workbook, and save it again",
      CellKind::kError};
}

}  // namespace nines
