#include "service/jobs/task.h"

#include "service/base/status.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

absl::StatusOr<Task> PrepareRoute(const Snapshot& snapshot,
                                  const v1::RouteSpec& spec,
                                  const Booked& booked) {
  NINES_ASSIGN_OR_RETURN(const RouteRequest request,
                         ParseRouteSpec(snapshot, spec, booked));
  return [&snapshot, request](Control control) {
    const Clock::time_point start = Clock::now();
    control.max_work = UINT64_MAX;
    v1::JobResult result;
    *result.mutable_route() = AnswerRoute(snapshot, request, control);
    result.mutable_route()->set_compute_seconds(SecondsSince(start));
    return result;
  };
}

}  // namespace

std::vector<const v1::RouteSpec*> RouteSpecsOf(const v1::JobSpec& spec) {
  const v1::PlanSpec& plan =
      spec.has_upgrade() ? spec.upgrade().plan() : spec.plan();
  std::vector<const v1::RouteSpec*> specs = {&spec.route(), &plan.route()};
  specs.insert(specs.end(), plan.demands().pointer_begin(),
               plan.demands().pointer_end());
  return specs;
}

absl::Status CheckResultSize(const v1::JobResult& result) {
  if (result.ByteSizeLong() < kMaxMessageBytes - (1 << 20))
    return absl::OkStatus();
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "the result is larger than ",
               kMaxMessageBytes >> 20, " MiB; divide the job");
}

absl::StatusOr<Task> PrepareTask(const Snapshot& snapshot,
                                 const v1::JobSpec& spec, const Booked& booked,
                                 JobPart part) {
  switch (spec.task_case()) {
    case v1::JobSpec::kRoute:
      return PrepareRoute(snapshot, spec.route(), booked);
    case v1::JobSpec::kPlan:
      return PreparePlan(snapshot, spec.plan(), booked, part);
    case v1::JobSpec::kSpine:
      return PrepareSpine(snapshot, spec.spine());
    case v1::JobSpec::kUpgrade:
      return PrepareUpgrade(snapshot, spec.upgrade(), booked);
    case v1::JobSpec::kConnectivity:
      return PrepareConnectivity(snapshot, spec.connectivity());
    case v1::JobSpec::kCapacity:
      return PrepareCapacity(snapshot, spec.capacity());
    case v1::JobSpec::kProtection:
      return PrepareProtection(snapshot, spec.protection());
    case v1::JobSpec::kSimulation:
      return PrepareSimulation(snapshot, spec.simulation());
    default:
      return BadRequest("the job has no task that this server knows");
  }
}

}  // namespace nines
