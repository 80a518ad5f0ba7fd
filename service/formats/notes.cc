#include "service/formats/notes.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "service/base/names.h"
#include "service/base/status.h"

namespace nines {

void Notes::Warn(const std::string& before, size_t count,
                 const std::string& noun, const std::string& after) {
  if (count > 0)
    warnings.push_back(absl::StrCat(before, before.empty() ? "" : " ",
                                    Count(count, noun), after));
}

absl::Status Notes::Conclude(const v1::TableOptions& options) const {
  const auto unmatched = [&](const std::string& option) {
    return !matched.contains(option) &&
           std::ranges::count(options.may_not_match(), option) == 0;
  };
  for (const auto& [key, header] : std::map<std::string, std::string>(
           options.columns().begin(), options.columns().end())) {
    if (header.empty() || !unmatched(key)) continue;
    const auto without_unit = [](const std::string& text) {
      return text.substr(0, text.find(" ("));
    };
    Suggestion nearest(without_unit(header));
    for (const v1::ColumnReading& column : columns)
      nearest.Consider(without_unit(column.header()));
    return BadRequest(
        "--column ", Quote(key + "=" + header),
        " matches nothing: no table with such a column has that header",
        nearest.Hint());
  }
  for (const std::string& sheet : options.sheets()) {
    if (unmatched(sheet))
      return BadRequest("--sheet ", Quote(sheet),
                        " matches nothing: no workbook has such a sheet with "
                        "the columns needed");
  }
  std::vector<std::string> refused;
  for (const std::string& warning : warnings) {
    if (options.strict() && std::ranges::none_of(options.accepted_warnings(),
                                                 [&](const std::string& part) {
                                                   return absl::StrContains(
                                                       warning, part);
                                                 }))
      refused.push_back(warning);
  }
  if (refused.empty()) return absl::OkStatus();
  return BadFile(
      "--strict refuses ", Count(refused.size(), "warning"),
      ", unless --accept has words of each: ", absl::StrJoin(refused, " | "));
}

}  // namespace nines
