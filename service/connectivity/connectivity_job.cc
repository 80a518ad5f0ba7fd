// The ceiling for any routing between two nodes, beside their best route.
#include "core/connectivity/connectivity.h"
#include "service/analysis/render.h"
#include "service/base/limits.h"
#include "service/jobs/job_kind.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

absl::StatusOr<Task> Prepare(const JobInput& input) {
  const Snapshot& snapshot = input.snapshot;
  const v1::ConnectivitySpec& spec = input.spec.connectivity();
  v1::RouteSpec route = Between(spec.source(), spec.destination());
  if (spec.has_max_paths()) route.set_max_paths(spec.max_paths());
  NINES_ASSIGN_OR_RETURN(const RouteRequest request,
                         ParseRouteSpec(snapshot, route, {}));
  NINES_RETURN_IF_ERROR(CheckRange("seconds", spec.seconds(), 0, kMaxSeconds));
  NINES_RETURN_IF_ERROR(
      CheckRange("max_mebibytes", spec.max_mebibytes(), 0, 16'384));
  ConnectivityOptions options = {.seed = spec.seed()};
  if (spec.seconds() > 0) options.seconds = spec.seconds();
  if (spec.max_mebibytes() > 0)
    options.max_bytes = static_cast<size_t>(spec.max_mebibytes() * (1 << 20));
  return [&snapshot, request, options](const Control& control) {
    const Clock::time_point start = Clock::now();
    v1::JobResult result;
    v1::Connectivity& answer = *result.mutable_connectivity();
    v1::Route& best = *answer.mutable_route();
    best = AnswerRoute(snapshot, request, request.Limit(control.Quiet()));
    answer.mutable_warnings()->Swap(best.mutable_warnings());
    Connectivity found =
        SolveConnectivity(snapshot.network(), request.query.source,
                          request.query.destinations[0], options, control);
    // Whenever the route is up, its ends are connected.
    found.apart.Tighten({0, best.unavailability()});
    *answer.mutable_unavailability() = Render(found.apart);
    if (found.estimate) *answer.mutable_estimate() = Render(*found.estimate);
    if (found.apart.upper > 0)
      answer.set_route_ratio(best.unavailability() / found.apart.upper);
    answer.set_width(static_cast<int>(found.width));
    answer.set_compute_seconds(SecondsSince(start));
    return result;
  };
}

JobSize Size(const Snapshot& /*snapshot*/, const v1::JobSpec& spec) {
  const double asked = spec.connectivity().max_mebibytes() * (1 << 20);
  return {.table_bytes =
              asked > 0 ? asked
                        : static_cast<double>(ConnectivityOptions().max_bytes)};
}

}  // namespace

JobKind ConnectivityJob() {
  return {.name = "connectivity", .prepare = Prepare, .size = Size};
}

}  // namespace nines
