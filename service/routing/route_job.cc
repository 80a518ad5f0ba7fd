// One hard route, searched without a budget.
#include "service/jobs/job_kind.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

absl::StatusOr<Task> Prepare(const JobInput& input) {
  const Snapshot& snapshot = input.snapshot;
  const v1::RouteSpec& spec = input.spec.route();
  const v1::RouteSpec* const only = &spec;
  NINES_ASSIGN_OR_RETURN(const Booked booked,
                         input.bookings.BookedFor(snapshot, {&only, 1}));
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

JobKind RouteJob() { return {.name = "route", .prepare = Prepare}; }

}  // namespace nines
