#include "service/formats/requests_csv.h"

#include "service/formats/columns.h"
#include "service/model/limits.h"
#include "service/model/status.h"

namespace nines {

absl::StatusOr<std::vector<RequestRow>> ReadRequests(
    const v1::File& file, const v1::TableOptions& options,
    const v1::RouteSpec& common, std::vector<std::string>& warnings) {
  NINES_ASSIGN_OR_RETURN(const Text text,
                         DecodeText(file, options.encoding(), warnings));
  NINES_ASSIGN_OR_RETURN(
      Table table, Table::Open(text,
                               {"requests",
                                {SourceColumn(),
                                 TargetColumn("destination"),
                                 AvailabilityColumn(),
                                 {"max_paths", "paths k", Quantity::kNumber}}},
                               options));
  std::vector<RequestRow> rows;
  NINES_RETURN_IF_ERROR(table.ForEachRow([&]() -> absl::Status {
    if (rows.size() == kMaxRoutesInRequest) {
      return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, text.name,
                   " has more than the limit of ", kMaxRoutesInRequest,
                   " rows");
    }
    rows.push_back({common, text.Place(table.line())});
    v1::RouteSpec& spec = rows.back().spec;
    spec.set_source(table.Cell("source"));
    spec.set_destination(table.Cell("destination"));
    NINES_RETURN_IF_ERROR(table.Number(
        "availability", [&](double value) { spec.set_availability(value); }));
    return table.Integer("max_paths",
                         [&](int value) { spec.set_max_paths(value); });
  }));
  if (rows.empty()) return BadFile(text.name, " has a header but no requests");
  return rows;
}

}  // namespace nines
