#include "service/formats/layout.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "re2/re2.h"
#include "service/base/status.h"
#include "service/formats/lists.h"
#include "service/formats/numbers.h"
#include "service/formats/vocabulary.h"

namespace nines {
namespace {

using Candidates = std::vector<ColumnSource>;
using EndPair = std::pair<ColumnSource, ColumnSource>;

// So many rows show what a column holds.
constexpr int kSampledRows = 200;

class LayoutFinder {
 public:
  LayoutFinder(const Text& text, const HeaderRow& header,
               const HeaderMatcher& matcher)
      : text_(text),
        header_(header),
        matcher_(matcher),
        columns_(matcher.schema().columns),
        candidates_(columns_.size()) {
    for (int position = 0; position < std::ssize(header.cells); ++position) {
      for (const Meaning& meaning : matcher.MeaningsOf(header.cells[position]))
        candidates_[meaning.column].push_back({meaning, position});
    }
    for (Candidates& candidates : candidates_)
      std::ranges::stable_sort(candidates, {}, &Meaning::rank);
    layout_.sources.resize(columns_.size());
    layout_.rival_for.assign(header.cells.size(), -1);
  }

  absl::StatusOr<Layout> Find() && {
    const size_t start = IndexOf(Column::Shape::kStart);
    if (start < columns_.size())
      NINES_RETURN_IF_ERROR(ChooseEnds(start, IndexOf(Column::Shape::kEnd)));
    for (size_t column = 0; column < columns_.size(); ++column) {
      const Column::Shape shape = columns_[column].shape;
      if (shape != Column::Shape::kStart && shape != Column::Shape::kEnd)
        NINES_RETURN_IF_ERROR(Choose(column));
      NINES_RETURN_IF_ERROR(CheckFound(column));
      absl::Status units;
      for (ColumnSource& source : layout_.sources[column])
        units.Update(FindUnit(source));
      if (units.ok()) continue;
      if (!MayDoWithout(column)) return units;
      layout_.sources[column].clear();
    }
    return std::move(layout_);
  }

 private:
  size_t IndexOf(Column::Shape shape) const {
    return std::ranges::find(columns_, shape, &Column::shape) -
           columns_.begin();
  }
  // It has candidates.
  bool MayDoWithout(size_t column) const {
    return columns_[column].dispensable &&
           candidates_[column][0].rank >= Meaning::kOwnName;
  }
  std::string Place() const { return text_.Place(header_.line); }
  std::string Name(const ColumnSource& source) const {
    return Quote(header_.cells[source.position]);
  }

  // Until `visit` returns false.
  void ForRows(const std::function<bool(const TableRow&)>& visit) const {
    RowReader reader(text_, header_.separator, header_.cells.size());
    for (TableRow row;
         reader.Next(row) && (row.line <= header_.line || visit(row));) {
    }
  }

  absl::Status Rivals(const ColumnSource& a, const ColumnSource& b) const {
    const std::string& name = columns_[a.column].name;
    return BadFile(Place(), ": columns ", a.position + 1, " and ",
                   b.position + 1, " (", Name(a), ", ", Name(b), ") both give ",
                   name, "; rename one, or choose with --column ", name,
                   "=HEADER");
  }

  bool NeverTogether(const Candidates& candidates) const {
    bool apart = true;
    ForRows([&](const TableRow& row) {
      return apart = std::ranges::count_if(
                         candidates, [&](const ColumnSource& source) {
                           return !IsBlank(row.At(source.position));
                         }) <= 1;
    });
    return apart;
  }

  // Whether any of its first cells passes the test, or all are blank.
  bool MayHold(int position,
               const std::function<bool(const std::string&)>& test) const {
    int filled = 0;
    bool passed = false;
    ForRows([&](const TableRow& row) {
      if (IsBlank(row.At(position))) return true;
      passed = test(row.At(position));
      return ++filled < kSampledRows && !passed;
    });
    return passed || filled == 0;
  }

  // "Active" may hold dates, and "Fit" words.
  bool IsSomethingElse(const ColumnSource& source) const {
    if (source.rank <= Meaning::kOwnName) return false;
    if (source.negated)
      return !MayHold(source.position, [](const std::string& cell) {
        return ParseFlag(cell).ok();
      });
    return source.unit == kFit &&
           !MayHold(source.position, [](const std::string& cell) {
             return absl::ascii_isdigit(cell[0]);
           });
  }

  absl::Status Choose(size_t column) {
    Candidates& candidates = candidates_[column];
    std::erase_if(candidates, [&](const ColumnSource& source) {
      return IsSomethingElse(source);
    });
    if (candidates.empty()) return absl::OkStatus();
    Candidates& chosen = layout_.sources[column];
    const int best = candidates[0].rank;
    if (const std::string& reason = columns_[column].unread_because;
        !reason.empty()) {
      if (!MayDoWithout(column))
        return BadFile(Place(), ": ", Name(candidates[0]), " cannot give ",
                       columns_[column].name, ": ", reason);
    } else if (columns_[column].shape == Column::Shape::kList) {
      // An option that names one column leaves the others out.
      for (const ColumnSource& source : candidates) {
        if (best >= Meaning::kOwnName || source.rank == best)
          chosen.push_back(source);
      }
      std::ranges::stable_sort(chosen, {}, &Meaning::number);
    } else if (candidates.size() > 1 && best >= Meaning::kOwnName &&
               matcher_.schema().origin == TableSchema::Origin::kAttributes &&
               NeverTogether(candidates)) {
      chosen = candidates;
    } else if (candidates.size() > 1 && candidates[1].rank == best) {
      if (!MayDoWithout(column)) return Rivals(candidates[0], candidates[1]);
    } else {
      chosen = {candidates[0]};
    }
    NoteRivals(column);
    return absl::OkStatus();
  }

  void NoteRivals(size_t column) {
    for (const ColumnSource& source : candidates_[column])
      layout_.rival_for[source.position] = static_cast<int>(column);
  }

  // Whether it holds dates or measurements, as no column of sites does.
  bool HoldsNoSites(const ColumnSource& source, bool or_decimals) const {
    static const RE2& date = *new RE2(
        R"((\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([ T]\d.*)?)");
    static const RE2& decimal = *new RE2(R"(\d+[.,]\d*[1-9]\d* ?%?|\d+ ?%)");
    int rows = 0;
    int unlike = 0;
    ForRows([&](const TableRow& row) {
      const std::string& cell = row.At(source.position);
      unlike += int{RE2::FullMatch(cell, date) ||
                    (or_decimals && RE2::FullMatch(cell, decimal))};
      return ++rows < kSampledRows;
    });
    return 2 * unlike > rows;
  }

  // As ids and names do.
  bool SameSites(const EndPair& a, const EndPair& b) const {
    std::map<std::string, std::string> forward;
    std::map<std::string, std::string> back;
    bool same = true;
    ForRows([&](const TableRow& row) {
      for (const auto end : {&EndPair::first, &EndPair::second}) {
        const std::string& ours = row.At((a.*end).position);
        const std::string& theirs = row.At((b.*end).position);
        same = same &&
               (theirs.empty() ||
                (forward.try_emplace(ours, theirs).first->second == theirs &&
                 back.try_emplace(theirs, ours).first->second == ours));
      }
      return same;
    });
    return same;
  }

  // The likeliest first.
  absl::StatusOr<std::vector<EndPair>> KnownPairs(
      const Candidates& starts, const Candidates& ends) const {
    std::map<int, const ColumnSource*> by_pair;
    for (const ColumnSource& start : starts) {
      if (start.pair != 0 && !by_pair.try_emplace(start.pair, &start).second)
        return Rivals(*by_pair[start.pair], start);
    }
    std::map<int, EndPair> found;
    for (const ColumnSource& end : ends) {
      if (!by_pair.contains(end.pair) ||
          by_pair[end.pair]->position == end.position)
        continue;
      if (!found.try_emplace(end.pair, *by_pair[end.pair], end).second)
        return Rivals(found[end.pair].second, end);
    }
    std::vector<EndPair> pairs;
    pairs.reserve(found.size());
    for (const auto& [number, pair] : found) pairs.push_back(pair);
    std::ranges::stable_sort(pairs, {}, [](const EndPair& pair) {
      return std::max(pair.first.rank, pair.second.rank);
    });
    const bool several = pairs.size() > 1;
    std::erase_if(pairs, [&](const EndPair& pair) {
      return HoldsNoSites(pair.first, several) ||
             HoldsNoSites(pair.second, several);
    });
    return pairs;
  }

  // For an end that has no known partner, or whose partner an option names.
  absl::Status ChooseAlone(size_t column) {
    Candidates alone;
    const bool named = !candidates_[column].empty() &&
                       candidates_[column][0].rank < Meaning::kOwnName;
    for (const ColumnSource& source : candidates_[column]) {
      // A lone "A" or "De" says nothing.
      const bool weak = source.pair != 0 &&
                        Header(header_.cells[source.position]).key.size() <= 2;
      if (named ? source.rank == candidates_[column][0].rank
                : !weak &&
                      std::ranges::count(alone, source.position,
                                         &ColumnSource::position) == 0 &&
                      !HoldsNoSites(source, false))
        alone.push_back(source);
      if (alone.size() > 1) return Rivals(alone[0], alone[1]);
    }
    layout_.sources[column] = alone;
    layout_.odd_ends = layout_.odd_ends || (!named && !alone.empty());
    return absl::OkStatus();
  }

  absl::Status ChooseEnds(size_t start, size_t end) {
    NoteRivals(start);
    NoteRivals(end);
    const auto named = [&](size_t column) {
      return !candidates_[column].empty() &&
             candidates_[column][0].rank < Meaning::kOwnName;
    };
    std::vector<EndPair> pairs;
    if (!named(start) && !named(end)) {
      NINES_ASSIGN_OR_RETURN(pairs,
                             KnownPairs(candidates_[start], candidates_[end]));
    }
    if (pairs.empty()) {
      NINES_RETURN_IF_ERROR(ChooseAlone(start));
      NINES_RETURN_IF_ERROR(ChooseAlone(end));
      layout_.odd_ends = layout_.odd_ends && !named(start) && !named(end);
      return absl::OkStatus();
    }
    for (const EndPair& other : std::span(pairs).subspan(1)) {
      if (!SameSites(pairs[0], other))
        return BadFile(Place(), ": the ends may be ", Name(pairs[0].first),
                       " and ", Name(pairs[0].second), ", or ",
                       Name(other.first), " and ", Name(other.second),
                       "; choose with --column source=HEADER --column ",
                       columns_[end].name, "=HEADER");
    }
    layout_.sources[start] = {pairs[0].first};
    layout_.sources[end] = {pairs[0].second};
    return absl::OkStatus();
  }

  absl::Status CheckFound(size_t column) const {
    const Column& own = columns_[column];
    const Candidates& chosen = layout_.sources[column];
    const std::string& wanted = matcher_.HeaderFor(column);
    const bool for_this_table =
        matcher_.OptionFor(column).find('.') != std::string::npos &&
        !wanted.empty();
    if (for_this_table ? !chosen.empty() && chosen[0].rank < Meaning::kOwnName
                       : !chosen.empty() || !own.required)
      return absl::OkStatus();
    const bool one_cell = header_.cells.size() == 1 && text_.sheet == nullptr;
    std::vector<std::string> headers;
    headers.reserve(header_.cells.size());
    for (const std::string& cell : header_.cells)
      headers.push_back(Quote(cell));
    return BadFile(
        Place(), ": the table of ", matcher_.schema().kind, " has no column ",
        Quote(wanted.empty() ? own.name : wanted),
        candidates_[column].empty() || for_this_table ? "" : " of sites",
        " among ", Listed(headers, 20), "; rename one, or use --column ",
        own.name, "=HEADER", one_cell ? " and --separator" : "");
  }

  // "length_unit", "Unidad de longitud", or a plain "Unit" at its right.
  bool HeadsUnitsOf(int position, const ColumnSource& source) const {
    const std::string key = Header(header_.cells[position]).key;
    for (const std::string& word : WordsOfKind(WordKind::kUnit)) {
      if (key == word)
        return position == source.position + 1 &&
               MayHold(position,
                       [](const std::string& cell) { return IsUnit(cell); });
      std::vector<std::string> rests;
      if (key.ends_with(word))
        rests = {key.substr(0, key.size() - word.size())};
      if (key.starts_with(word))
        rests = {key.substr(word.size()),
                 key.substr(std::min(key.size(), word.size() + 2))};
      for (const std::string& rest : rests) {
        if (rest == Header(header_.cells[source.position]).key ||
            std::ranges::count(matcher_.MeaningsOf(rest), source.column,
                               &Meaning::column) > 0)
          return true;
      }
    }
    return false;
  }

  absl::Status FindUnit(ColumnSource& source) const {
    const Column& column = columns_[source.column];
    if (column.quantity == Quantity::kText ||
        column.quantity == Quantity::kNumber ||
        column.quantity == Quantity::kTime)
      return absl::OkStatus();
    for (int position = 0; position < std::ssize(header_.cells); ++position) {
      if (!matcher_.Ignores(header_.cells[position]) &&
          HeadsUnitsOf(position, source))
        source.unit_position = position;
    }
    if (column.quantity == Quantity::kRate ||
        UnitFactor(column.quantity, source.unit))
      return absl::OkStatus();
    return BadFile(Place(), ", column ", source.position + 1, ": the unit ",
                   Quote(source.unit), " is not known for ", column.name,
                   "; name another with --column ", column.name,
                   "='HEADER (UNIT)'");
  }

  const Text& text_;
  const HeaderRow& header_;
  const HeaderMatcher& matcher_;
  const std::vector<Column>& columns_;
  // For each of those, the likeliest first.
  std::vector<Candidates> candidates_;
  Layout layout_;
};

}  // namespace

absl::StatusOr<Layout> FindLayout(const Text& text, const HeaderRow& header,
                                  const HeaderMatcher& matcher) {
  return LayoutFinder(text, header, matcher).Find();
}

}  // namespace nines
