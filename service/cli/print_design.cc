#include "service/cli/print_design.h"

#include <iostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "service/base/status.h"
#include "service/cli/print.h"

namespace nines {
namespace {

std::string Figure(double unavailability) {
  return absl::StrCat(Scientific(unavailability), " (", Percent(unavailability),
                      ", ", Downtime(unavailability), " a year)");
}

}  // namespace

void PrintPlan(const v1::Plan& plan) {
  TextRows routes = {RouteTableHeader()};
  for (const v1::Route& route : plan.routes())
    routes.push_back(RouteTableRow(route));
  PrintTable(routes);
  PrintTable({{},
              {"Routes",
               absl::StrFormat("%d of %d, of which %d met and %d proven best",
                               plan.routes_size(), plan.demand_count(),
                               plan.met_count(), plan.proven_count())},
              {"Mean unavailability", Figure(plan.mean_unavailability())},
              {"Worst", Figure(plan.worst_unavailability())},
              {"Single points of failure",
               absl::StrCat(plan.single_points_of_failure_size())}});
  TextRows points;
  for (const v1::SinglePointOfFailure& point :
       plan.single_points_of_failure()) {
    if (points.size() == 20) {
      points.push_back({"... --json lists them all"});
      break;
    }
    std::vector<std::string> sources;
    for (const int route : point.routes())
      sources.push_back(plan.routes(route).source());
    points.push_back({ElementName(point.element()),
                      Downtime(point.unavailability()) + " a year",
                      "for " + Listed(sources, 6)});
  }
  PrintTable(points, 2);
}

void PrintSpine(const v1::Spine& spine) {
  if (spine.outcome() != v1::OUTCOME_MET) {
    std::cout << (spine.outcome() == v1::OUTCOME_INFEASIBLE
                      ? "No spanning tree leaves every pair a backup.\n"
                      : "No tree was found that leaves every pair a backup; "
                        "one may exist.\n");
    return;
  }
  std::string proof =
      spine.proven_optimal()
          ? "proven best"
          : absl::StrFormat(
                "not proven best; no tree is below %s (a gap of %.1f%%)",
                Scientific(spine.objective_bound()), 100 * spine.gap());
  if (spine.program_solved()) proof += "; the integer program is solved";
  PrintTable(
      {{"Spine", absl::StrJoin(spine.links(), ", ")},
       {"Bridges", ListedAll(spine.bridges())},
       {"Working path, mean", Figure(spine.mean_working_unavailability())},
       {"Working path, worst", Figure(spine.worst_working_unavailability())},
       {"With backup, mean", Figure(spine.mean_pair_unavailability())},
       {"With backup, worst", Figure(spine.worst_pair_unavailability())},
       {"Hops", absl::StrFormat("%.4g on average, %d at most",
                                spine.mean_hops(), spine.diameter())},
       {"Proof", proof}});
  if (spine.pairs().empty()) return;
  TextRows rows = {
      {}, {"source", "destination", "availability", "working path", "backup"}};
  for (const v1::SpinePair& pair : spine.pairs()) {
    rows.push_back({pair.source(), pair.destination(),
                    Percent(pair.pair_unavailability()),
                    absl::StrJoin(pair.working_links(), ","),
                    absl::StrJoin(pair.backup_links(), ",")});
  }
  PrintTable(rows);
}

void PrintUpgrades(const v1::Upgrades& upgrades) {
  TextRows rows = {{"link", "change", "cost", "downtime saved a year",
                    "for each unit of cost", "chosen"}};
  for (const v1::UpgradeRank& rank : upgrades.ranking()) {
    rows.push_back({rank.link(), rank.new_link() ? "new" : "improved",
                    absl::StrCat(rank.cost()),
                    Duration(60 * rank.saved_minutes_per_year()),
                    rank.cost() > 0
                        ? Duration(60 * rank.saved_minutes_per_cost())
                        : "free",
                    rank.chosen() ? "yes" : ""});
  }
  PrintTable(rows);
  rows = {{},
          {"Mean unavailability now",
           Figure(upgrades.mean_unavailability_before())}};
  if (upgrades.saved_minutes_per_year() > 0) {
    rows.push_back(
        {"With the chosen", Figure(upgrades.mean_unavailability_after())});
    rows.push_back({"They cost", absl::StrCat(upgrades.cost())});
    rows.push_back(
        {"They save", Duration(60 * upgrades.saved_minutes_per_year()) +
                          " a year over all routes"});
    rows.push_back({"Proof", upgrades.proven_optimal()
                                 ? "proven best within the budget"
                                 : "not proven best"});
  }
  PrintTable(rows);
}

}  // namespace nines
