// Finds a plan's routes, and puts them into names and words.
#pragma once

#include "service/analysis/named_routes.h"
#include "service/plan/plan_request.h"

namespace nines {

// When interrupted, the routes that were finished.
v1::Plan RunPlan(const Snapshot& snapshot, const ParsedPlan& parsed,
                 Control control);
// From the results of one or more parts, in order.
v1::JobResult JoinPlans(std::vector<v1::JobResult> parts);

// For an analysis, which needs them all: an error when interrupted.
absl::StatusOr<NamedRoutes> RoutesOfPlan(const Snapshot& snapshot,
                                         const ParsedPlan& parsed,
                                         const Control& control);

}  // namespace nines
