// The rows of a table, from separated text or from a sheet alike.
#pragma once

#include "service/formats/csv.h"
#include "service/formats/text.h"
#include "service/formats/workbook/sheet.h"

namespace nines {

struct TableRow {
  int line = 0;
  // Trimmed.
  std::vector<std::string> cells{};
  // Empty where all are text.
  std::vector<CellKind> kinds{};
  // The positions of those that are merged with the cell above.
  std::vector<int> continued{};

  const std::string& At(int position) const;
  CellKind KindAt(int position) const;
  // Without the empty cells at the end.
  size_t width() const;
};

class RowReader {
 public:
  // Refers to `text`. `width` is that of the header, if it is known.
  RowReader(const Text& text, const std::string& separator, size_t width = 0);

  // Skips empty rows. False at the end, and at a quote that is never closed.
  bool Next(TableRow& row);
  // The line of such a quote; else zero.
  int unclosed_quote() const { return csv_.unclosed_quote() ? csv_.line() : 0; }

 private:
  bool NextOfText(TableRow& row);
  bool NextOfSheet(TableRow& row);

  const Sheet* sheet_;
  bool verbatim_;
  size_t next_entry_ = 0;
  CsvReader csv_;
  size_t width_;
  bool single_quotes_;
};

}  // namespace nines
