#include "service/formats/csv.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/formats/lists.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

// Also true of guarded text, so that guarding can be undone without loss.
bool NeedsGuard(std::string_view text) {
  const size_t start = text.find_first_not_of('\'');
  if (start == std::string_view::npos) return false;
  text.remove_prefix(start);
  // Spreadsheets skip spaces before a formula, and some take full-width signs.
  return Trim(text).size() != text.size() ||
         std::ranges::any_of(
             std::initializer_list<std::string_view>{"=", "+", "-", "@", "\r",
                                                     "＝", "＋", "－", "＠"},
             [&](std::string_view sign) { return text.starts_with(sign); });
}

}  // namespace

bool CsvReader::ReadQuoted(std::string& cell) {
  do {
    const size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) return false;
    const std::string_view part = rest_.substr(1, close - 1);
    next_line_ += static_cast<int>(std::ranges::count(part, '\n'));
    cell.append(part);
    rest_.remove_prefix(close + 1);
    if (rest_.starts_with('"')) cell += '"';
  } while (rest_.starts_with('"'));
  return true;
}

// Takes nothing unless the quote closes at the end of a cell.
void CsvReader::ReadSingleQuoted(std::string& cell) {
  for (size_t at = 1; at < rest_.size() && rest_[at] != '\n'; ++at) {
    if (rest_[at] == '\'') {
      const std::string_view after = rest_.substr(++at);
      if (after.empty() || after[0] == '\n' || after.starts_with(separator_)) {
        rest_ = after;
        return;
      }
      if (after[0] != '\'') break;
    }
    cell += rest_[at];
  }
  cell.clear();
}

bool CsvReader::Next(std::vector<std::string>& cells) {
  cells.clear();
  if (rest_.empty() || unclosed_quote_) return false;
  line_ = next_line_++;
  while (true) {
    std::string cell;
    const size_t start = std::min(rest_.size(), rest_.find_first_not_of(' '));
    if (separator_ != " " && rest_.substr(start).starts_with('"'))
      rest_.remove_prefix(start);
    if (single_quotes_ && rest_.starts_with('\'')) ReadSingleQuoted(cell);
    if (rest_.starts_with('"') && !ReadQuoted(cell)) {
      unclosed_quote_ = true;
      return false;
    }
    size_t end = 0;
    while (end < rest_.size() && rest_[end] != '\n' &&
           !(rest_[end] == separator_[0] &&
             rest_.substr(end).starts_with(separator_))) {
      ++end;
    }
    // Guarded text in quotes is ours, and its spaces are meant.
    const bool exact = cell.starts_with('\'') && NeedsGuard(cell);
    if (!exact) cell.append(rest_.substr(0, end));
    const std::string_view text = exact ? cell : Trim(cell);
    cells.emplace_back(Unguarded(text));
    rest_.remove_prefix(end);
    if (rest_.empty()) return true;
    const bool last = rest_[0] == '\n';
    rest_.remove_prefix(last ? 1 : separator_.size());
    if (last) return true;
  }
}

std::string_view Unguarded(std::string_view text) {
  return text.starts_with('\'') && NeedsGuard(text) ? text.substr(1) : text;
}

std::string CsvText(std::string_view text) {
  std::string cell = NeedsGuard(text) ? "'" : "";
  cell.append(text);
  if (cell.find_first_of(",;|\t\"\n\r") == std::string::npos &&
      !cell.ends_with('\'') && Trim(cell).size() == cell.size())
    return cell;
  return "\"" + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + "\"";
}

std::string CsvList(const std::vector<std::string>& names) {
  // A spreadsheet set to semicolons splits the cell there, quoted or not.
  return CsvText(
      absl::StrJoin(names, "; ", [](std::string* out, const std::string& name) {
        absl::StrAppend(out, !out->empty() && NeedsGuard(name) ? "'" : "",
                        name);
      }));
}

std::string JoinNames(const std::vector<std::string>& names) {
  return absl::StrJoin(
      names, ";", [](std::string* out, const std::string& name) {
        const std::string cell = CsvText(name);
        // Bare, these would be read as nothing, or as the start of a list.
        const bool doubtful =
            !cell.empty() && (IsBlank(cell) || cell.find_first_of("[{(") == 0);
        *out += doubtful ? '"' + cell + '"' : cell;
      });
}

std::vector<std::string> SplitNames(const std::string& cell) {
  std::vector<std::string> names;
  const bool record = cell.find('"') != std::string::npos ||
                      cell.starts_with('\'') ||
                      cell.find(";'") != std::string::npos;
  if (record && CsvReader(cell, ";").Next(names)) return names;
  names.clear();
  for (const absl::string_view part :
       absl::StrSplit(cell, absl::ByAnyChar(";,|\n"))) {
    const std::string_view name = Trim({part.data(), part.size()});
    if (!name.empty()) names.emplace_back(name);
  }
  return names;
}

}  // namespace nines
