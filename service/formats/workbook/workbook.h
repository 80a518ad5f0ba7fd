// Workbooks, told apart by their content: .xlsx, .ods and .xls. A formula gives
// the result that was saved with it; nothing is computed, run or fetched.
#pragma once

#include <functional>
#include <string_view>

#include "service/formats/workbook/sheet.h"

namespace nines {

// By its first bytes; it may still be another kind of archive.
bool IsWorkbook(std::string_view bytes);
absl::StatusOr<std::vector<Sheet>> ReadWorkbook(std::string_view bytes);

// An .xlsx workbook of one sheet, whose first row is its header. A cell that
// is not a kNumber is text, and no spreadsheet runs it.
absl::StatusOr<std::string> WriteXlsx(const Sheet& sheet);

}  // namespace nines
