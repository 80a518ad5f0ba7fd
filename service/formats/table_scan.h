// The first reading of a table's rows.
#pragma once

#include "service/formats/table.h"

namespace nines {

// Counts the rows, and decides the decimal mark from all of them. Notes what is
// skipped or assumed, and how each column is read.
absl::Status ScanTable(Table& table, const HeaderMatcher& matcher,
                       Notes& notes);

}  // namespace nines
