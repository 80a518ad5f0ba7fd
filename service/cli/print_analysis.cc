#include "service/cli/print_analysis.h"

#include <iostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "service/base/status.h"
#include "service/cli/print.h"

namespace nines {
namespace {

std::string Figure(double unavailability) {
  return Percent(unavailability) + " (unavailability " +
         Scientific(unavailability) + ")";
}

std::string Chance(double probability) {
  return absl::StrFormat("%.4g", probability);
}

std::string Range(const v1::Bounds& bounds) {
  if (bounds.exact()) return Scientific(bounds.upper()) + ", exact";
  return absl::StrFormat("%.6e to %.6e, proved bounds", bounds.lower(),
                         bounds.upper());
}

std::string Availability(const v1::Bounds& bounds) {
  return (bounds.exact() ? "" : "at least ") + Percent(bounds.upper());
}

void PrintDetails(const v1::Explanation& route) {
  TextRows rows = {{"Without evidence", Figure(route.unavailability_before())}};
  if (route.unavailability() != route.unavailability_before())
    rows.push_back({"Given the elements", Figure(route.unavailability())});
  if (route.below_target())
    rows.push_back({"", "below the reservation's availability"});
  rows.push_back(
      {"Outages", route.has_outages_per_year()
                      ? absl::StrFormat("%.3g a year", route.outages_per_year())
                      : "not known: they need every repair time, and no leak"});
  if (route.has_mean_outage_hours())
    rows.back()[1] += absl::StrFormat(", of %.3g hours on average",
                                      route.mean_outage_hours());
  rows.push_back(
      {"Service is down", "with probability " + Chance(route.service_down())});
  for (int i = 0; i < route.paths_down_size(); ++i) {
    rows.push_back({absl::StrCat("Path ", i + 1, " is down"),
                    "with probability " + Chance(route.paths_down(i))});
  }
  PrintTable(rows);

  rows = {{"Element", "Paths", "At fault", "By itself", "Importance"}};
  for (const v1::ElementBelief& belief : route.elements()) {
    rows.push_back({ElementName(belief.element()),
                    absl::StrJoin(belief.paths(), ",",
                                  [](std::string* text, int path) {
                                    absl::StrAppend(text, path + 1);
                                  }),
                    Chance(belief.posterior()), Chance(belief.prior()),
                    Chance(belief.importance())});
  }
  PrintSection("Elements", rows, route.elements_size());

  rows = {{"Cut", "Probability"}};
  for (const v1::MinimalCut& cut : route.cuts()) {
    rows.push_back(
        {absl::StrJoin(cut.elements(), " and ",
                       [](std::string* text, const v1::Element& element) {
                         *text += ElementName(element);
                       }),
         Chance(cut.probability())});
  }
  PrintSection(
      absl::StrCat("Minimal cuts: ", route.single_cut_count(),
                   " of one element, ", route.pair_cut_count(), " of two"),
      rows, route.single_cut_count() + route.pair_cut_count());
}

}  // namespace

void PrintExplanations(const v1::ExplainRoutesResponse& response) {
  if (response.routes_size() == 1 && !response.routes(0).elements().empty())
    return PrintDetails(response.routes(0));
  std::vector<const v1::Explanation*> routes(response.routes().pointer_begin(),
                                             response.routes().pointer_end());
  std::ranges::stable_sort(routes, {}, [](const v1::Explanation* route) {
    return -route->unavailability();
  });
  TextRows rows = {{"Route", "Without evidence", "With it", ""}};
  for (const v1::Explanation* route : routes) {
    rows.push_back({route->id(), Percent(route->unavailability_before()),
                    Percent(route->unavailability()),
                    route->unavailability() == 1 ? "down"
                    : route->below_target()      ? "below its availability"
                                                 : ""});
  }
  PrintTable(rows);
}

void PrintConnectivity(const v1::Connectivity& connectivity) {
  const v1::Bounds& bounds = connectivity.unavailability();
  TextRows rows = {{"Connected", Availability(bounds)},
                   {"Unavailability", Range(bounds)}};
  if (connectivity.has_estimate()) {
    const v1::Estimate& estimate = connectivity.estimate();
    rows.push_back({"Estimate", Scientific(estimate.mean()) +
                                    ", sampled; 95% interval " +
                                    Scientific(estimate.low()) + " to " +
                                    Scientific(estimate.high())});
  }
  const v1::Route& route = connectivity.route();
  for (const v1::Path& path : route.paths())
    rows.push_back({&path == &route.paths(0) ? "Route" : "", Sites(path)});
  if (!route.paths().empty())
    rows.push_back({"", Figure(route.unavailability()) +
                            (route.proven_optimal() ? ", proven best" : "")});
  if (!route.paths().empty() && connectivity.has_route_ratio()) {
    rows.push_back(
        {"", absl::StrFormat("down %s%.3g times as long as the ceiling",
                             bounds.exact() ? "" : "at least ",
                             connectivity.route_ratio())});
  }
  PrintTable(rows);
}

void PrintCapacity(const v1::CapacityReliability& capacity) {
  std::cout << "Largest flow: "
            << (capacity.has_largest_flow()
                    ? absl::StrCat(capacity.largest_flow())
                    : "unlimited")
            << "\n\n";
  TextRows rows = {
      {"Demand", "Gets through", "Unavailability", "Flows computed"}};
  for (const v1::CapacityPoint& point : capacity.points()) {
    rows.push_back({absl::StrCat(point.demand()),
                    Availability(point.unavailability()),
                    Range(point.unavailability()),
                    absl::StrCat(point.flow_computations())});
  }
  PrintTable(rows);
  if (capacity.success_sets().empty()) return;
  rows = {{"Links"}};
  for (const v1::SuccessSet& set : capacity.success_sets())
    rows.push_back({absl::StrJoin(set.links(), ",")});
  PrintSection(capacity.success_sets_complete()
                   ? Count(capacity.success_sets_size(), "minimal success set")
                   : "Some success sets, perhaps not minimal",
               rows, capacity.success_sets_size());
}

}  // namespace nines
