// A plan's demands as queries, with every check on the way.
#pragma once

#include <vector>

#include "core/plan/plan.h"
#include "service/jobs/job_kind.h"
#include "service/routing/route_request.h"

namespace nines {

struct ParsedPlan {
  // Those of the part.
  std::vector<PlanDemand> demands;
  // The δ of each.
  std::vector<std::optional<double>> availabilities;
  // How many the whole plan has.
  size_t total = 0;
  // Of any one route: the method and the budget, which all have in common.
  RouteRequest common;
};

absl::StatusOr<ParsedPlan> ParsePlan(const Snapshot& snapshot,
                                     const v1::PlanSpec& spec,
                                     Bookings& bookings, JobPart part = {});

// At most so many.
int64_t RouteCount(const Snapshot& snapshot, const v1::PlanSpec& plan);

}  // namespace nines
