// Finds a table's header: under any title, in one row or in two.
#pragma once

#include <optional>

#include "service/formats/headers.h"
#include "service/formats/rows.h"

namespace nines {

struct HeaderRow {
  std::string separator;
  // Where there are two rows, each column's are joined.
  std::vector<std::string> cells;
  // Of its last row.
  int line = 0;
  // The rows above it that are not empty.
  int rows_above = 0;
  // Whether it has something for each column that is required.
  bool complete = false;
  // How many of the schema's columns it names, the required ones counting most.
  int score = 0;
  // How many of the others.
  int optional_count = 0;
};

// The early row that names the most columns. Nullopt if no row can be read.
std::optional<HeaderRow> FindHeaderRow(const Text& text,
                                       const HeaderMatcher& matcher,
                                       const std::string& separator);

}  // namespace nines
