#include "service/base/call.h"
#include "service/base/limits.h"
#include "service/base/metrics.h"
#include "service/routing/route_answer.h"
#include "service/routing/staleness.h"

namespace nines {

absl::StatusOr<v1::Route> calls::ComputeRoute(
    const v1::ComputeRouteRequest& request, const Call& call) {
  const Clock::time_point start = Clock::now();
  const v1::RouteSpec* spec = &request.route();
  Staleness staleness;
  NINES_ASSIGN_OR_RETURN(
      const SnapshotPtr snapshot,
      staleness.Resolve(call.catalog, request.topology(), {&spec, 1}));
  NINES_ASSIGN_OR_RETURN(const Booked booked,
                         call.bookings.BookedFor(*snapshot, {&spec, 1}));
  v1::Route route = AnswerOrRefuse(*snapshot, *spec, booked, call.control);
  route = staleness.Marked(std::move(route));
  if (route.has_error()) return FromError(route.error());
  call.metrics.CountRoute(route);
  route.set_compute_seconds(SecondsSince(start));
  return route;
}

absl::Status calls::ComputeRoutes(const v1::ComputeRoutesRequest& request,
                                  const Call& call,
                                  const Writer<v1::Route>& write) {
  if (request.routes_size() > kMaxRoutesInRequest) {
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "the request has ",
                 request.routes_size(), " routes; the limit is ",
                 kMaxRoutesInRequest);
  }
  const RouteSpecs specs(request.routes().data(), request.routes_size());
  Staleness staleness;
  NINES_ASSIGN_OR_RETURN(
      const SnapshotPtr snapshot,
      staleness.Resolve(call.catalog, request.topology(), specs));
  NINES_ASSIGN_OR_RETURN(const Booked booked,
                         call.bookings.BookedFor(*snapshot, specs));
  for (const v1::RouteSpec& spec : request.routes()) {
    if (Clock::now() >= call.control.deadline) {
      return absl::DeadlineExceededError(
          "the deadline came before the last route");
    }
    const v1::Route route =
        AnswerOrRefuse(*snapshot, spec, booked, call.control);
    call.metrics.CountRoute(route);
    if (!write(staleness.Marked(route))) return absl::CancelledError();
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Route> calls::EvaluateRoute(
    const v1::EvaluateRouteRequest& request, const Call& call) {
  const Clock::time_point start = Clock::now();
  Staleness staleness;
  NINES_ASSIGN_OR_RETURN(
      const SnapshotPtr snapshot,
      staleness.Resolve(call.catalog, request.topology(), {}));
  NINES_ASSIGN_OR_RETURN(const GivenRoute given,
                         ParsePaths(*snapshot, request.paths()));
  v1::Route route = staleness.Marked(EvaluateGiven(*snapshot, given));
  route.set_compute_seconds(SecondsSince(start));
  return route;
}

}  // namespace nines
