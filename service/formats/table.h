// A table as a spreadsheet saves it. Finds the separator, the header row, the
// columns by their usual spellings, their units and the decimal mark.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "service/formats/numbers.h"
#include "service/formats/text.h"

namespace nines {

struct Column {
  std::string name;
  // Other headers, in lower case, without spaces or punctuation, the likeliest
  // first, with spaces between them.
  std::string spellings{};
  Quantity quantity = Quantity::kText;
  bool required = false;
};

// The unit in a header that names the column, which may be empty; else nullopt.
std::optional<std::string> UnitIfNamed(std::string_view header,
                                       const Column& column);

struct TableSchema {
  // "links", as in the option "links.id".
  std::string kind;
  std::vector<Column> columns;
  // A table with more is refused when it is opened.
  size_t max_rows = SIZE_MAX;
};

class Table {
 public:
  // Refers to `text`, which must outlive the table.
  static absl::StatusOr<Table> Open(const Text& text, TableSchema schema,
                                    const v1::TableOptions& options);

  bool Has(std::string_view column) const { return Find(column).position >= 0; }
  // The unit in a column's header, if any.
  const std::string& UnitOf(std::string_view column) const {
    return Find(column).unit;
  }
  // Counts the lines above the header and the columns that are not read.
  void WarnOfSkipped(std::vector<std::string>& warnings) const;

  // Visits each row that is not empty, until `visit` fails. With `refuse`, that
  // gets each bad row's error instead, and ends the visit if it returns one.
  absl::Status ForEachRow(
      const std::function<absl::Status()>& visit,
      const std::function<absl::Status(const absl::Status&)>& refuse = {});
  size_t row_count() const { return row_count_; }

  // Of the row being visited. Empty if the table has no such column.
  const std::string& Cell(std::string_view column) const;
  // Calls `set` unless the cell is empty.
  absl::Status Number(std::string_view column,
                      const std::function<void(double)>& set) const;
  absl::Status Integer(std::string_view column,
                       const std::function<void(int)>& set) const;
  // False for an empty cell.
  absl::StatusOr<bool> Flag(std::string_view column) const;
  // Zero if nothing in the table tells.
  char decimal_mark() const { return decimal_mark_; }
  int line() const { return line_; }
  // An error about a cell, with its file, line and column.
  absl::Status Fault(std::string_view column, const std::string& message) const;

 private:
  struct Found {
    int position = -1;
    std::string unit{};
  };

  Table(const Text& text, TableSchema schema)
      : text_(&text), schema_(std::move(schema)) {}

  size_t IndexOf(std::string_view column) const;
  const Found& Find(std::string_view column) const {
    return found_[IndexOf(column)];
  }
  absl::Status FindHeader(const v1::TableOptions& options);
  absl::Status MatchColumns(const v1::TableOptions& options);
  absl::Status ScanRows();

  const Text* text_;
  TableSchema schema_;
  std::string separator_;
  char decimal_mark_ = 0;
  std::vector<std::string> header_;
  int header_line_ = 0;
  size_t row_count_ = 0;
  std::vector<Found> found_;
  std::vector<std::string> cells_;
  int line_ = 0;
};

}  // namespace nines
