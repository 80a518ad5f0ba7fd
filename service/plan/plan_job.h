// A plan's demands as queries, with every check on the way.
#pragma once

#include <vector>

#include "core/plan/plan.h"
#include "nines/v1/design.pb.h"
#include "service/routing/route_request.h"

namespace nines {

struct ParsedPlan {
  std::vector<PlanDemand> demands;
  // Of any one route: the method and the budget, which all have in common.
  RouteRequest common;
};

absl::StatusOr<ParsedPlan> ParsePlan(const Snapshot& snapshot,
                                     const v1::PlanSpec& spec,
                                     const Booked& booked);

}  // namespace nines
