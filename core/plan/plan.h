// Routes for a whole list of demands, on all the threads that are allowed.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/routing/published/methods.h"

namespace nines {

// Any one of its queries serves it: a site, and each of the concentrators.
using PlanDemand = std::vector<RouteQuery>;

struct PlannedRoute {
  // The query whose route is best: met, then of fewest paths if there is a
  // target, then most available.
  size_t chosen = 0;
  // Its bound and its outcome hold for all of the demand's queries together.
  RouteResult result;
  double seconds = 0;
};

// `max_seconds`, if not zero, and `control.max_work` are for each query.
// Demands that an interruption left unfinished have no entry.
std::vector<std::optional<PlannedRoute>> SolvePlan(
    const RoutingGraph& graph, std::span<const PlanDemand> demands,
    const MethodOptions& method, double max_seconds, const Control& control);

}  // namespace nines
