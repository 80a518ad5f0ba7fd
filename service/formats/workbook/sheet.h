// A workbook's sheets as cells of text, whatever format they came in.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace nines {

enum class CellKind : uint8_t {
  kText,
  // With a decimal point, whatever the sheet shows, and perhaps a unit.
  kNumber,
  // Its text says what is wrong.
  kError,
  // Merged with the cell on its left, whose text it has.
  kSpread,
};

struct SheetCell {
  std::string text;
  CellKind kind = CellKind::kText;
  // Whether it is merged with the cell above.
  bool continued = false;
};

// Both ends belong to it.
struct Stretch {
  int first;
  int last;
};

// Rows count from 1, as they are shown, and columns from 0.
struct Sheet {
  struct Entry {
    int row;
    int column;
    SheetCell cell;
  };

  std::string name{};
  // Row by row, and none empty. A merged cell stands in each of its places.
  std::vector<Entry> entries{};
  bool hidden = false;
  std::vector<Stretch> hidden_rows{};
  std::vector<Stretch> hidden_columns{};
  // Whether it numbers days from 1904, not from 1900.
  bool days_from_1904 = false;
};

inline constexpr int kMaxSheetRows = 1 << 20;

// A few bytes of a workbook can repeat a cell a million times, so this counts
// what all sheets come to against the limit of a file.
class WorkbookBuilder {
 public:
  Sheet& AddSheet(std::string name);
  // These go to the newest sheet, in any order.
  absl::Status Add(int64_t row, int64_t column, SheetCell cell);
  void Merge(Stretch rows, Stretch columns);
  absl::Status EndSheet();

  std::vector<Sheet> Finish() && { return std::move(sheets_); }

 private:
  absl::Status Spend(size_t bytes);
  absl::Status FillMerged();

  std::vector<Sheet> sheets_;
  std::vector<std::pair<Stretch, Stretch>> merged_;
  size_t spent_ = 0;
};

// "AB", for column 27.
std::string ColumnLetters(int column);

}  // namespace nines
