// Any of our results that is a table, as a workbook.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace nines {

// From CSV that we wrote. Our figures become numbers, and users' text stays
// text.
absl::StatusOr<std::string> CsvAsWorkbook(std::string_view csv,
                                          const std::string& sheet_name);

}  // namespace nines
