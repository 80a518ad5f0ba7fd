// Routes for a whole network, which several servers may share.
#include <algorithm>

#include "service/plan/plan_answer.h"

namespace nines {
namespace {

absl::StatusOr<Task> Prepare(const JobInput& input) {
  const Snapshot& snapshot = input.snapshot;
  const v1::PlanSpec& spec = input.spec.plan();
  NINES_ASSIGN_OR_RETURN(ParsedPlan parsed,
                         ParsePlan(snapshot, spec, input.bookings, input.part));
  return [&snapshot, parsed = std::move(parsed)](const Control& control) {
    v1::JobResult result;
    *result.mutable_plan() = RunPlan(snapshot, parsed, control);
    return result;
  };
}

JobSize Size(const Snapshot& snapshot, const v1::JobSpec& spec) {
  return {.routes = RouteCount(snapshot, spec.plan())};
}

int64_t Split(const Snapshot& snapshot, const v1::JobSpec& spec) {
  constexpr int64_t kRoutesInPart = 200;
  constexpr int64_t kMaxParts = 16;
  return std::clamp<int64_t>(RouteCount(snapshot, spec.plan()) / kRoutesInPart,
                             1, kMaxParts);
}

}  // namespace

JobKind PlanJob() {
  return {.name = "plan",
          .prepare = Prepare,
          .size = Size,
          .split = Split,
          .join = JoinPlans};
}

}  // namespace nines
