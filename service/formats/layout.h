// Which of a table's columns gives which of the schema's.
#pragma once

#include "absl/status/statusor.h"
#include "service/formats/header_row.h"

namespace nines {

struct ColumnSource : Meaning {
  // In the file, from 0.
  int position = -1;
  // Of a column that gives each row's unit, if there is one.
  int unit_position = -1;
};

struct Layout {
  // For each of the schema's columns. Several only for a list, or where a
  // graph's elements have one attribute or the other.
  std::vector<std::vector<ColumnSource>> sources{};
  // For each of the file's: the schema's column that it could give too, or -1.
  std::vector<int> rival_for{};
  // Whether the ends' headers are no pair that we know.
  bool odd_ends = false;
};

// An error where a column is missing, or where nothing tells two apart.
absl::StatusOr<Layout> FindLayout(const Text& text, const HeaderRow& header,
                                  const HeaderMatcher& matcher);

}  // namespace nines
