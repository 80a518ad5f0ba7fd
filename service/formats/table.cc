#include "service/formats/table.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"

namespace nines {
namespace {

constexpr int kMaxLinesAboveHeader = 30;
constexpr size_t kMaxColumns = 16384;

struct Header {
  std::string key;  // Folded, without spaces or punctuation.
  std::string unit;
};

Header ReadHeader(std::string_view cell) {
  Header header;
  cell = cell.substr(0, 256);
  const size_t open = cell.find_last_of("([");
  if (open != std::string_view::npos && open > 0 &&
      (cell.back() == ')' || cell.back() == ']')) {
    header.unit = Trim(cell.substr(open + 1, cell.size() - open - 2));
    cell = cell.substr(0, open);
  }
  header.key = FoldName(cell);
  std::erase_if(header.key, [](char c) {
    return absl::ascii_isascii(c) && !absl::ascii_isalnum(c) && c != '%';
  });
  return header;
}

struct Match {
  size_t rank;  // Lower is likelier.
  std::string unit;
};

// One set of options serves all of a command's tables, so a name may be any
// table's.
absl::Status CheckMappedNames(const v1::TableOptions& options,
                              const TableSchema& schema) {
  if (options.columns().empty()) return absl::OkStatus();
  const std::vector<TableSchema> schemas = AllSchemas();
  for (const auto& mapping : options.columns()) {
    const std::string name = mapping.first.substr(mapping.first.find('.') + 1);
    bool known = std::ranges::count(schema.columns, name, &Column::name) > 0;
    Suggestion nearest(name);
    for (const TableSchema& table : schemas) {
      for (const Column& other : table.columns) {
        known = known || other.name == name;
        nearest.Consider(other.name);
      }
    }
    if (!known)
      return BadRequest("no table has a column called ", Quote(name),
                        nearest.Hint());
  }
  return absl::OkStatus();
}

const std::string* Mapping(const v1::TableOptions& options,
                           const TableSchema& schema, const Column& column) {
  for (const std::string& key :
       {schema.kind + "." + column.name, column.name}) {
    const auto found = options.columns().find(key);
    if (found != options.columns().end()) return &found->second;
  }
  return nullptr;
}

std::optional<Match> MatchHeader(const Header& header, const Column& column,
                                 const std::string* mapping) {
  if (header.key.empty()) return std::nullopt;
  if (mapping != nullptr) {
    const Header wanted = ReadHeader(*mapping);
    if (wanted.key != header.key) return std::nullopt;
    if (!wanted.unit.empty() || !header.unit.empty()) {
      return Match{0, wanted.unit.empty() ? header.unit : wanted.unit};
    }
    return Match{0,
                 MatchHeader(header, column, nullptr).value_or(Match{}).unit};
  }
  size_t rank = 0;
  const std::string spellings =
      ReadHeader(column.name).key + " " + column.spellings;
  for (const absl::string_view spelling :
       absl::StrSplit(spellings, ' ', absl::SkipEmpty())) {
    if (header.key == spelling) return Match{rank, header.unit};
    if (absl::StartsWith(header.key, spelling)) {
      // As in "length_m" and "Length in km".
      std::string unit = header.key.substr(spelling.size());
      if (unit.starts_with("in") && unit.size() > 2) unit.erase(0, 2);
      if (UnitFactor(column.quantity, unit)) return Match{rank, unit};
    }
    ++rank;
  }
  return std::nullopt;
}

bool Empty(const std::vector<std::string>& cells) {
  return std::ranges::all_of(cells, &std::string::empty);
}

}  // namespace

std::optional<std::string> UnitIfNamed(std::string_view header,
                                       const Column& column) {
  const std::optional<Match> match =
      MatchHeader(ReadHeader(header), column, nullptr);
  if (!match) return std::nullopt;
  return match->unit;
}

absl::StatusOr<Table> Table::Open(const Text& text, TableSchema schema,
                                  const v1::TableOptions& options) {
  const std::string& mark = options.decimal_mark();
  if (!mark.empty() && mark != "." && mark != ",") {
    return BadRequest("the decimal mark must be a point or a comma");
  }
  NINES_RETURN_IF_ERROR(CheckMappedNames(options, schema));
  Table table(text, std::move(schema));
  NINES_RETURN_IF_ERROR(table.FindHeader(options));
  NINES_RETURN_IF_ERROR(table.MatchColumns(options));
  table.decimal_mark_ = mark.empty() ? '\0' : mark[0];
  NINES_RETURN_IF_ERROR(table.ScanRows());
  return table;
}

// The header is the early row that names the most columns, required ones first.
absl::Status Table::FindHeader(const v1::TableOptions& options) {
  std::vector<std::string> separators = {",", ";", "\t", "|"};
  const std::string& content = text_->content;
  if (content.starts_with("sep=") && content.find('\n') == 5)
    separators = {content.substr(4, 1)};
  if (!options.separator().empty()) separators = {options.separator()};
  int best = -1;
  std::vector<std::string> cells;
  for (const std::string& separator : separators) {
    CsvReader reader(std::string_view(content).substr(0, size_t{1} << 20),
                     separator);
    for (int seen = 0; seen <= kMaxLinesAboveHeader && reader.Next(cells);) {
      if (Empty(cells) || cells.size() > kMaxColumns) continue;
      ++seen;
      std::vector<Header> headers(cells.size());
      std::ranges::transform(cells, headers.begin(), ReadHeader);
      int score = 0;
      for (const Column& column : schema_.columns) {
        const std::string* mapping = Mapping(options, schema_, column);
        if (std::ranges::any_of(headers, [&](const Header& header) {
              return MatchHeader(header, column, mapping).has_value();
            })) {
          score += column.required ? 100 : 1;
        }
      }
      if (score <= best) continue;
      best = score;
      separator_ = separator;
      header_ = cells;
      header_line_ = reader.line();
    }
  }
  if (best < 0)
    return BadFile(text_->name, " has no header row that can be read");
  return absl::OkStatus();
}

absl::Status Table::MatchColumns(const v1::TableOptions& options) {
  const std::string place = text_->Place(header_line_);
  for (const Column& column : schema_.columns) {
    const std::string* mapping = Mapping(options, schema_, column);
    Found& found = found_.emplace_back();
    size_t best = SIZE_MAX;
    int rival = -1;
    for (int i = 0; i < std::ssize(header_); ++i) {
      const std::optional<Match> match =
          MatchHeader(ReadHeader(header_[i]), column, mapping);
      if (!match || match->rank > best) continue;
      rival = match->rank == best ? found.position : -1;
      best = match->rank;
      found = {i, match->unit};
    }
    if (rival >= 0) {
      return BadFile(place, ": columns ", rival + 1, " and ",
                     found.position + 1, " (", Quote(header_[rival]), ", ",
                     Quote(header_[found.position]), ") both give ",
                     column.name, "; rename one, or choose with --column ",
                     column.name, "=HEADER");
    }
    const bool asked_for =
        options.columns().count(schema_.kind + "." + column.name) > 0;
    if (found.position < 0 &&
        (column.required || (asked_for && !mapping->empty()))) {
      return BadFile(place, ": the table of ", schema_.kind, " has no column ",
                     Quote(mapping == nullptr ? column.name : *mapping),
                     " among ", Quote(absl::StrJoin(header_, ", ")),
                     "; rename one, or use --column ", column.name, "=HEADER",
                     header_.size() == 1 ? " and --separator" : "");
    }
    const bool has_units = column.quantity != Quantity::kText &&
                           column.quantity != Quantity::kNumber;
    if (has_units && !UnitFactor(column.quantity, found.unit)) {
      return BadFile(place, ", column ", found.position + 1, ": the unit ",
                     Quote(found.unit), " is not known for ", column.name);
    }
  }
  return absl::OkStatus();
}

// Counts the rows, and finds the decimal mark unless it is given.
absl::Status Table::ScanRows() {
  bool points = false;
  bool commas = false;
  const auto count = [&] {
    if (++row_count_ <= schema_.max_rows) return absl::OkStatus();
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, text_->name,
                 " has more than the limit of ", schema_.max_rows, " rows");
  };
  const auto scan = [&] {
    for (size_t i = 0; i < found_.size(); ++i) {
      const Quantity quantity = schema_.columns[i].quantity;
      if (found_[i].position < 0 || quantity == Quantity::kText) continue;
      const char mark =
          EvidentDecimalMark(cells_[found_[i].position], quantity);
      points = points || mark == '.';
      commas = commas || mark == ',';
    }
    return count();
  };
  // A row with too many cells is refused when it is read.
  NINES_RETURN_IF_ERROR(
      ForEachRow(scan, [&](const absl::Status&) { return count(); }));
  if (decimal_mark_ == 0 && points != commas)
    decimal_mark_ = points ? '.' : ',';
  return absl::OkStatus();
}

absl::Status Table::ForEachRow(
    const std::function<absl::Status()>& visit,
    const std::function<absl::Status(const absl::Status&)>& refuse) {
  size_t width = header_.size();
  while (width > 1 && header_[width - 1].empty()) --width;
  size_t read_width = 0;
  for (const Found& found : found_)
    read_width = std::max<size_t>(read_width, found.position + 1);
  CsvReader reader(text_->content, separator_);
  while (reader.Next(cells_)) {
    line_ = reader.line();
    if (line_ <= header_line_ || Empty(cells_) || cells_ == header_) continue;
    size_t used = cells_.size();
    while (cells_[used - 1].empty()) --used;
    if (cells_.size() < read_width) cells_.resize(read_width);
    const absl::Status status =
        used <= header_.size()
            ? visit()
            : BadFile(text_->Place(line_), ": ", used,
                      " cells, but the header has ", width,
                      "; put a cell that contains ", Quote(separator_),
                      " in double quotes");
    if (!status.ok()) NINES_RETURN_IF_ERROR(refuse ? refuse(status) : status);
  }
  if (reader.unclosed_quote()) {
    return BadFile(text_->Place(reader.line()),
                   ": a double quote is never closed");
  }
  return absl::OkStatus();
}

void Table::WarnOfSkipped(std::vector<std::string>& warnings) const {
  if (header_line_ > 1) {
    warnings.push_back(absl::StrCat(text_->name, ": skipped ",
                                    Count(header_line_ - 1, "line"),
                                    " above the header"));
  }
  std::vector<std::string> unread;
  for (int i = 0; i < std::ssize(header_); ++i) {
    if (!header_[i].empty() &&
        std::ranges::count(found_, i, &Found::position) == 0) {
      unread.push_back(Quote(header_[i]));
    }
  }
  if (unread.empty()) return;
  const std::string count = Count(unread.size(), "column");
  unread.resize(std::min<size_t>(unread.size(), 30));
  warnings.push_back(absl::StrCat(text_->name, ": skipped ", count, ": ",
                                  absl::StrJoin(unread, ", ")));
}

size_t Table::IndexOf(std::string_view column) const {
  return std::ranges::find(schema_.columns, column, &Column::name) -
         schema_.columns.begin();
}

const std::string& Table::Cell(std::string_view column) const {
  static const std::string& empty = *new std::string;
  const int position = Find(column).position;
  return position < 0 ? empty : cells_[position];
}

absl::Status Table::Fault(std::string_view column,
                          const std::string& message) const {
  const int position = Find(column).position;
  return BadFile(text_->Place(line_), ", column ", position + 1, " (",
                 Quote(position < 0 ? column : header_[position]),
                 "): ", message);
}

absl::Status Table::Number(std::string_view column,
                           const std::function<void(double)>& set) const {
  const std::string& cell = Cell(column);
  if (cell.empty()) return absl::OkStatus();
  const Quantity quantity = schema_.columns[IndexOf(column)].quantity;
  const absl::StatusOr<double> number = ParseNumber(
      cell, quantity, quantity == Quantity::kNumber ? "" : UnitOf(column),
      decimal_mark_);
  if (!number.ok())
    return Fault(column, std::string(number.status().message()));
  if (quantity == Quantity::kProbability && (*number < 0 || *number > 1)) {
    return Fault(column,
                 Quote(cell) +
                     " is not a probability from 0 to 1; for per cent, put % "
                     "in the cell or (%) in the header");
  }
  set(*number);
  return absl::OkStatus();
}

absl::Status Table::Integer(std::string_view column,
                            const std::function<void(int)>& set) const {
  std::optional<double> number;
  NINES_RETURN_IF_ERROR(Number(column, [&](double value) { number = value; }));
  if (!number) return absl::OkStatus();
  if (*number != std::round(*number) || std::abs(*number) > 1e9) {
    return Fault(column, Quote(Cell(column)) + " is not a whole number");
  }
  set(static_cast<int>(*number));
  return absl::OkStatus();
}

absl::StatusOr<bool> Table::Flag(std::string_view column) const {
  absl::StatusOr<bool> flag = ParseFlag(Cell(column));
  if (!flag.ok()) return Fault(column, std::string(flag.status().message()));
  return flag;
}

}  // namespace nines
