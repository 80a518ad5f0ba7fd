#include "service/formats/workbook/sheet.h"

#include <algorithm>
#include <utility>

#include "service/base/limits.h"
#include "service/base/status.h"

namespace nines {
namespace {

// What a cell counts for beside its text.
constexpr size_t kCellBytes = 24;

std::pair<int, int> PlaceOf(const Sheet::Entry& entry) {
  return {entry.row, entry.column};
}

// Of two in one place, the later stays.
void PutInOrder(std::vector<Sheet::Entry>& entries) {
  if (!std::ranges::is_sorted(entries, {}, PlaceOf))
    std::ranges::stable_sort(entries, {}, PlaceOf);
  const auto kept =
      std::unique(entries.rbegin(), entries.rend(),
                  [](const Sheet::Entry& a, const Sheet::Entry& b) {
                    return PlaceOf(a) == PlaceOf(b);
                  });
  entries.erase(entries.begin(), kept.base());
}

}  // namespace

Sheet& WorkbookBuilder::AddSheet(std::string name) {
  return sheets_.emplace_back(Sheet{std::move(name)});
}

absl::Status WorkbookBuilder::Spend(size_t bytes) {
  if ((spent_ += bytes) <= kMaxFileBytes) return absl::OkStatus();
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
               "its cells come to more than the limit of ", kMaxFileBytes >> 20,
               " MiB");
}

absl::Status WorkbookBuilder::Add(int64_t row, int64_t column, SheetCell cell) {
  if (cell.text.empty()) return absl::OkStatus();
  if (row < 1 || row > kMaxSheetRows || column < 0 || column >= kMaxColumns)
    return BadFile("a cell lies outside its sheet");
  NINES_RETURN_IF_ERROR(Spend(kCellBytes + cell.text.size()));
  sheets_.back().entries.push_back(
      {static_cast<int>(row), static_cast<int>(column), std::move(cell)});
  return absl::OkStatus();
}

void WorkbookBuilder::Merge(Stretch rows, Stretch columns) {
  merged_.emplace_back(rows, columns);
}

absl::Status WorkbookBuilder::FillMerged() {
  std::vector<Sheet::Entry>& entries = sheets_.back().entries;
  const ptrdiff_t own = std::ssize(entries);
  for (const auto& [rows, columns] : std::exchange(merged_, {})) {
    const std::pair corner(rows.first, columns.first);
    const auto end = entries.begin() + own;
    const auto found =
        std::ranges::lower_bound(entries.begin(), end, corner, {}, PlaceOf);
    if (found == end || PlaceOf(*found) != corner) continue;
    const SheetCell cell = found->cell;
    for (int row = rows.first;
         row <= rows.last && columns.first <= columns.last; ++row) {
      for (int column = columns.first; column <= columns.last; ++column) {
        NINES_RETURN_IF_ERROR(Add(
            row, column,
            {cell.text, column == columns.first ? cell.kind : CellKind::kSpread,
             row > rows.first}));
      }
    }
  }
  return absl::OkStatus();
}

absl::Status WorkbookBuilder::EndSheet() {
  std::vector<Sheet::Entry>& entries = sheets_.back().entries;
  PutInOrder(entries);
  NINES_RETURN_IF_ERROR(FillMerged());
  PutInOrder(entries);
  // The gaps count too, since a row is read whole.
  size_t widths = 0;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (i + 1 == entries.size() || entries[i + 1].row != entries[i].row)
      widths += entries[i].column;
  }
  return Spend(widths);
}

std::string ColumnLetters(int column) {
  std::string letters;
  for (; column >= 0; column = column / 26 - 1)
    letters.insert(0, 1, static_cast<char>('A' + column % 26));
  return letters;
}

}  // namespace nines
