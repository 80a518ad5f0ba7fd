#include "service/formats/table_file.h"

#include <algorithm>

#include "service/base/limits.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/columns.h"
#include "service/formats/header_row.h"
#include "service/formats/numbers.h"
#include "service/formats/vocabulary.h"
#include "service/formats/workbook/workbook.h"

namespace nines {
namespace {

constexpr size_t kMaxSheets = 1000;

bool Fits(const Text& sheet, const HeaderMatcher& matcher) {
  const std::optional<HeaderRow> header = FindHeaderRow(sheet, matcher, "");
  return header && header->complete;
}

// Nearly any sheet has an "ID" or a "Name". One of nodes or SRLGs has places,
// or a header such as "Site" or "Duct" and a figure; and it has no two ends.
bool ClearlyFits(const Text& sheet, const HeaderMatcher& matcher) {
  const TableSchema with_ends = PairSchema();
  if (Fits(sheet,
           HeaderMatcher(with_ends, v1::TableOptions::default_instance())))
    return false;
  const std::optional<HeaderRow> header = FindHeaderRow(sheet, matcher, "");
  if (!header || !header->complete) return false;
  return std::ranges::any_of(header->cells, [&](const std::string& cell) {
    const std::string key = Header(cell).key;
    return std::ranges::any_of(
        matcher.MeaningsOf(cell), [&](const Meaning& meaning) {
          const std::string& name =
              matcher.schema().columns[meaning.column].name;
          return name == "latitude" ||
                 (name == "id" && header->optional_count > 0 && key != "id" &&
                  key != "name" && !key.starts_with("nom"));
        });
  });
}

std::string KindByName(const Text& sheet) {
  return KindOfSheet(Header(sheet.sheet->name).key);
}

bool IsCalledSpans(const Text& sheet) {
  return IsWord(WordKind::kSpans, Header(sheet.sheet->name).key);
}

bool HasLinksOverSpans(const Text& sheet, const HeaderMatcher& links) {
  const std::optional<HeaderRow> header = FindHeaderRow(sheet, links, "");
  return header && header->complete &&
         std::ranges::any_of(header->cells, [&](const std::string& cell) {
           return std::ranges::any_of(
               links.MeaningsOf(cell), [&](const Meaning& meaning) {
                 return links.schema().columns[meaning.column].name == "spans";
               });
         });
}

bool SameKind(const std::string& a, const std::string& b) {
  // A plan's demands are requests.
  const auto asks = [](const std::string& kind) {
    return kind == "requests" || kind == "demands";
  };
  return a == b || (asks(a) && asks(b));
}

}  // namespace

absl::StatusOr<Workbook> Workbook::Open(const v1::File& file,
                                        const v1::TableOptions& options,
                                        Notes& notes) {
  Workbook workbook(options, notes);
  workbook.name_ = file.name().empty() ? "the file" : file.name();
  if (file.content().size() > kMaxFileBytes)
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, workbook.name_,
                 " is larger than the limit of ", kMaxFileBytes >> 20, " MiB");
  absl::StatusOr<std::vector<Sheet>> sheets = ReadWorkbook(file.content());
  NINES_RETURN_IF_ERROR(InFile(workbook.name_, sheets.status()));
  if (sheets->size() > kMaxSheets)
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, workbook.name_,
                 " has more than the limit of ", kMaxSheets, " sheets");
  for (Sheet& sheet : *sheets) {
    std::string name =
        absl::StrCat(workbook.name_, ", sheet ", Quote(sheet.name));
    workbook.sheets_.push_back(
        {std::move(name), "", std::make_shared<const Sheet>(std::move(sheet))});
  }
  return workbook;
}

std::string Workbook::Names() const {
  std::vector<std::string> names;
  names.reserve(sheets_.size());
  for (const Text& sheet : sheets_) names.push_back(Quote(sheet.sheet->name));
  return Listed(names, 30);
}

Text Workbook::Remove(size_t index) {
  Text sheet = std::move(sheets_[index]);
  sheets_.erase(sheets_.begin() + static_cast<ptrdiff_t>(index));
  if (sheet.sheet->hidden)
    notes_.warnings.push_back(sheet.name + ": read, though it is hidden");
  return sheet;
}

absl::StatusOr<std::optional<size_t>> Workbook::Named(
    const TableSchema& schema) {
  const auto find = [&](std::string_view name) {
    return static_cast<size_t>(
        std::ranges::find_if(sheets_,
                             [&](const Text& sheet) {
                               return FoldName(Trim(sheet.sheet->name)) ==
                                      FoldName(Trim(name));
                             }) -
        sheets_.begin());
  };
  for (const std::string& option : options_.sheets()) {
    if (!option.starts_with(schema.kind + "=")) continue;
    const std::string name = option.substr(schema.kind.size() + 1);
    if (find(name) == sheets_.size())
      return BadFile(name_, " has no sheet ", Quote(name), " for the ",
                     schema.kind, ", only ", Names());
    notes_.matched.insert(option);
    return find(name);
  }
  // One that has no kind goes to the first table that it can be.
  const HeaderMatcher matcher(schema, options_);
  for (const std::string& option : options_.sheets()) {
    const size_t index = find(option);
    if (index == sheets_.size() || !Fits(sheets_[index], matcher)) continue;
    const std::string kind = KindByName(sheets_[index]);
    const bool may_be_another =
        options_.sheets_size() > 1 || !options_.may_not_match().empty();
    if (may_be_another && !kind.empty() && !SameKind(kind, schema.kind))
      continue;
    notes_.matched.insert(option);
    return index;
  }
  return std::nullopt;
}

absl::StatusOr<std::optional<size_t>> Workbook::Likeliest(
    const TableSchema& schema, bool must_be_clear) const {
  const HeaderMatcher matcher(schema, options_);
  // By its name, then with a name that says nothing, then hidden, then named as
  // another kind.
  std::map<int, std::vector<size_t>> by_doubt;
  for (size_t i = 0; i < sheets_.size(); ++i) {
    const std::string kind = KindByName(sheets_[i]);
    const bool own = SameKind(kind, schema.kind) ||
                     (schema.kind == "spans" && IsCalledSpans(sheets_[i]));
    const int doubt = !own && !kind.empty()      ? 3
                      : sheets_[i].sheet->hidden ? 2
                      : own                      ? 0
                                                 : 1;
    if (must_be_clear && doubt == 3) continue;
    if (must_be_clear && !own
            ? ClearlyFits(sheets_[i], matcher)
            : Fits(sheets_[i], matcher) || (own && schema.kind == "spans"))
      by_doubt[doubt].push_back(i);
  }
  if (by_doubt.empty()) return std::nullopt;
  const std::vector<size_t>& best = by_doubt.begin()->second;
  if (best.size() == 1) return best[0];
  return BadFile(name_, ": the sheets ", Quote(sheets_[best[0]].sheet->name),
                 " and ", Quote(sheets_[best[1]].sheet->name),
                 " could both hold the ", schema.kind, "; choose with --sheet ",
                 schema.kind, "=NAME");
}

absl::StatusOr<Text> Workbook::Take(const TableSchema& schema) {
  NINES_ASSIGN_OR_RETURN(std::optional<size_t> index, Named(schema));
  chosen_ = chosen_ || index.has_value();
  if (!index) {
    NINES_ASSIGN_OR_RETURN(index, Likeliest(schema, false));
  }
  if (index) return Remove(*index);
  // Reading the likeliest then says which column it lacks.
  for (size_t i = 0; i < sheets_.size(); ++i) {
    if (sheets_.size() == 1 ||
        std::ranges::count(options_.sheets(), sheets_[i].sheet->name) > 0 ||
        (options_.sheets().empty() && KindByName(sheets_[i]) == schema.kind))
      return Remove(i);
  }
  return BadFile(
      name_, ": no sheet has the columns of a table of ", schema.kind,
      ", among ", Names(),
      "; choose one with --sheet, and name its columns with --column");
}

absl::StatusOr<std::optional<Text>> Workbook::TakeIfThere(
    const TableSchema& schema) {
  if (std::ranges::count(options_.sheets(), schema.kind + "=") > 0) {
    notes_.matched.insert(schema.kind + "=");
    return std::nullopt;
  }
  NINES_ASSIGN_OR_RETURN(std::optional<size_t> index, Named(schema));
  if (!index) {
    NINES_ASSIGN_OR_RETURN(index, Likeliest(schema, true));
  }
  if (!index) return std::nullopt;
  return Remove(*index);
}

absl::StatusOr<std::optional<Text>> Workbook::TakeSpans() {
  if (std::ranges::any_of(options_.sheets(), [](const std::string& option) {
        return option.starts_with("spans=");
      }))
    return TakeIfThere(SpanSchema());
  const TableSchema schema = LinkSchema();
  const HeaderMatcher links(schema, options_);
  for (size_t i = 0; i < sheets_.size(); ++i) {
    if (!IsCalledSpans(sheets_[i])) continue;
    const std::string name = FoldName(Trim(sheets_[i].sheet->name));
    // An option has given it another use.
    if (std::ranges::any_of(options_.sheets(), [&](const std::string& option) {
          return FoldName(Trim(option.substr(option.find('=') + 1))) == name;
        }))
      continue;
    if (std::ranges::any_of(sheets_, [&](const Text& other) {
          return &other != &sheets_[i] && HasLinksOverSpans(other, links);
        }))
      return Remove(i);
    break;
  }
  return std::nullopt;
}

void Workbook::WarnOfTheRest() const {
  if (!chosen_)
    notes_.Warn(name_ + ": skipped", sheets_.size(), "sheet", ": " + Names());
}

TableSchema SpanSchemaOf(const Text& text, const v1::TableOptions& options) {
  const auto fits = [&](const TableSchema& schema) {
    const std::optional<HeaderRow> header = FindHeaderRow(
        text, HeaderMatcher(schema, options), options.separator());
    return header && header->complete;
  };
  return SpanSchema(!fits(SpanSchema()) && fits(SpanSchema(true)));
}

absl::StatusOr<Text> LoadTable(const v1::File& file, const TableSchema& schema,
                               const v1::TableOptions& options, Notes& notes) {
  if (!IsWorkbook(file.content()))
    return DecodeText(file, options.encoding(), notes.warnings);
  NINES_ASSIGN_OR_RETURN(Workbook workbook,
                         Workbook::Open(file, options, notes));
  absl::StatusOr<Text> sheet = workbook.Take(schema);
  workbook.WarnOfTheRest();
  return sheet;
}

}  // namespace nines
