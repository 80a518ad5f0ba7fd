#include "service/formats/rows.h"

#include "service/formats/numbers.h"

namespace nines {
namespace {

// A header is never further down, and one line may be all of a large file.
constexpr size_t kBytesForHeader = size_t{1} << 20;

}  // namespace

const std::string& TableRow::At(int position) const {
  static const std::string& empty = *new std::string;
  return position >= 0 && position < std::ssize(cells) ? cells[position]
                                                       : empty;
}

CellKind TableRow::KindAt(int position) const {
  return position >= 0 && position < std::ssize(kinds) ? kinds[position]
                                                       : CellKind::kText;
}

size_t TableRow::width() const {
  size_t used = cells.size();
  while (used > 0 && cells[used - 1].empty()) --used;
  return used;
}

RowReader::RowReader(const Text& text, const std::string& separator,
                     size_t width)
    : sheet_(text.sheet.get()),
      verbatim_(text.verbatim),
      csv_(std::string_view(text.content)
               .substr(0, width == 0 ? kBytesForHeader : SIZE_MAX),
           separator),
      width_(width),
      single_quotes_(text.content.starts_with('\'') ||
                     text.content.find("\n'") != std::string::npos ||
                     text.content.find(separator + "'") != std::string::npos) {}

bool RowReader::Next(TableRow& row) {
  while (sheet_ == nullptr ? NextOfText(row) : NextOfSheet(row)) {
    if (row.width() > 0) return true;
  }
  return false;
}

bool RowReader::NextOfText(TableRow& row) {
  if (single_quotes_) {
    // An apostrophe may as well begin one name and end a later one.
    CsvReader quoting = csv_;
    quoting.set_single_quotes(true);
    if (quoting.Next(row.cells) && row.cells.size() >= width_) {
      csv_ = std::move(quoting);
      csv_.set_single_quotes(false);
      row.line = csv_.line();
      return true;
    }
    std::vector<std::string> plain;
    if (!csv_.Next(plain)) return false;
    if (plain.size() == width_) row.cells = std::move(plain);
  } else if (!csv_.Next(row.cells)) {
    return false;
  }
  row.line = csv_.line();
  return true;
}

bool RowReader::NextOfSheet(TableRow& row) {
  const std::vector<Sheet::Entry>& entries = sheet_->entries;
  if (next_entry_ == entries.size()) return false;
  row.line = entries[next_entry_].row;
  row.cells.clear();
  row.kinds.clear();
  row.continued.clear();
  for (; next_entry_ < entries.size() && entries[next_entry_].row == row.line;
       ++next_entry_) {
    const Sheet::Entry& entry = entries[next_entry_];
    row.cells.resize(entry.column);
    row.kinds.resize(entry.column);
    const std::string_view text =
        verbatim_ ? entry.cell.text : Unguarded(entry.cell.text);
    // The spaces of guarded text are meant.
    row.cells.emplace_back(
        verbatim_ || text.size() < entry.cell.text.size() ? text : Trim(text));
    row.kinds.push_back(entry.cell.kind);
    if (entry.cell.continued) row.continued.push_back(entry.column);
  }
  return true;
}

}  // namespace nines
