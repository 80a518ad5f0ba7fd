#include "service/formats/design_tables.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/formats/cells.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"
#include "service/topology/snapshot.h"

namespace nines {
namespace {

absl::Status ReadRows(const Text& text, TableSchema schema,
                      const v1::TableOptions& options,
                      const std::function<absl::Status(const Table&)>& read) {
  NINES_ASSIGN_OR_RETURN(Table table,
                         Table::Open(text, std::move(schema), options));
  bool empty = true;
  NINES_RETURN_IF_ERROR(table.ForEachRow([&] {
    empty = false;
    return read(table);
  }));
  return empty ? BadFile(text.name, " has a header but no rows")
               : absl::OkStatus();
}

}  // namespace

absl::Status ReadSpineDemands(const Text& text, const v1::TableOptions& options,
                              v1::SpineSpec& spec) {
  const TableSchema schema = DemandSchema();
  return ReadRows(text, schema, options, [&](const Table& table) {
    v1::Demand& demand = *spec.add_demands();
    demand.set_source(table.Cell("source"));
    demand.set_target(table.Cell("target"));
    return table.Number("volume",
                        [&](double value) { demand.set_volume(value); });
  });
}

absl::Status ReadSpineLinks(const Text& text, const v1::TableOptions& options,
                            v1::SpineSpec& spec) {
  const TableSchema schema = SpineLinkSchema();
  return ReadRows(text, schema, options, [&](const Table& table) {
    v1::SpineLink& link = *spec.add_links();
    link.set_id(table.Cell("id"));
    NINES_RETURN_IF_ERROR(table.Number("on_availability", [&](double value) {
      link.set_on_availability(value);
    }));
    return table.Number("off_availability", [&](double value) {
      link.set_off_availability(value);
    });
  });
}

absl::Status ReadCandidates(const Text& text, const v1::TableOptions& options,
                            v1::UpgradeSpec& spec) {
  const TableSchema schema = CandidateSchema();
  return ReadRows(
      text, schema, options, [&](const Table& table) -> absl::Status {
        if (table.Cell("cost").empty())
          return table.Fault("cost", "the cost is missing");
        v1::UpgradeCandidate& candidate = *spec.add_candidates();
        NINES_RETURN_IF_ERROR(table.Number(
            "cost", [&](double value) { candidate.set_cost(value); }));
        // No upgrade's value depends on the last two.
        return ReadFields(table, *candidate.mutable_link(),
                          {"cost", "capacity", "standby_systems"});
      });
}

std::string PlanCsv(const v1::Plan& plan) {
  std::vector<std::vector<std::string>> single_points(plan.routes_size());
  for (const v1::SinglePointOfFailure& point :
       plan.single_points_of_failure()) {
    for (const int route : point.routes()) {
      single_points[route].push_back(KindName(point.element().kind()) + " " +
                                     point.element().id());
    }
  }
  int most_paths = 0;
  for (const v1::Route& route : plan.routes())
    most_paths = std::max(most_paths, route.paths_size());
  // The byte-order mark makes spreadsheets read UTF-8.
  std::string csv = absl::StrCat(
      kUtf8Mark,
      "source,destination,outcome,unavailability,downtime_minutes_per_year,"
      "proven_optimal,"
      "single_points_of_failure");
  for (int i = 1; i <= most_paths; ++i)
    absl::StrAppend(&csv, ",path_", i, "_nodes,path_", i, "_links");
  for (int row = 0; row < plan.routes_size(); ++row) {
    const v1::Route& route = plan.routes(row);
    absl::StrAppend(&csv, "\r\n", CsvText(route.source()), ",",
                    CsvText(route.destination()), ",",
                    v1::Outcome_Name(route.outcome()), ",",
                    Decimal(route.unavailability()), ",",
                    Decimal(route.downtime_minutes_per_year()),
                    route.proven_optimal() ? ",true," : ",false,",
                    CsvList(single_points[row]));
    for (int i = 0; i < most_paths; ++i) {
      const v1::Path& path = i < route.paths_size()
                                 ? route.paths(i)
                                 : v1::Path::default_instance();
      absl::StrAppend(&csv, ",",
                      CsvList({path.nodes().begin(), path.nodes().end()}), ",",
                      CsvList({path.links().begin(), path.links().end()}));
    }
  }
  return csv + "\r\n";
}

}  // namespace nines
