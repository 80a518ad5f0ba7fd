#include "service/base/call.h"
#include "service/base/limits.h"
#include "service/base/metrics.h"
#include "service/routing/route_answer.h"
#include "service/topology/catalog.h"

namespace nines {

absl::StatusOr<v1::Route> calls::ComputeRoute(
    const v1::ComputeRouteRequest& request, const Call& call) {
  const Clock::time_point start = Clock::now();
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Resolve(request.topology()));
  const v1::RouteSpec* spec = &request.route();
  NINES_ASSIGN_OR_RETURN(const Booked booked,
                         call.bookings.BookedFor(*snapshot, {&spec, 1}));
  v1::Route route = AnswerOrRefuse(*snapshot, *spec, booked, call.control);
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
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Resolve(request.topology()));
  NINES_ASSIGN_OR_RETURN(
      const Booked booked,
      call.bookings.BookedFor(*snapshot,
                              {request.routes().data(),
                               static_cast<size_t>(request.routes_size())}));
  for (const v1::RouteSpec& spec : request.routes()) {
    if (Clock::now() >= call.control.deadline) {
      return absl::DeadlineExceededError(
          "the deadline came before the last route");
    }
    const v1::Route route =
        AnswerOrRefuse(*snapshot, spec, booked, call.control);
    call.metrics.CountRoute(route);
    if (!write(route)) return absl::CancelledError();
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Route> calls::EvaluateRoute(
    const v1::EvaluateRouteRequest& request, const Call& call) {
  const Clock::time_point start = Clock::now();
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Resolve(request.topology()));
  NINES_ASSIGN_OR_RETURN(const GivenRoute given,
                         ParsePaths(*snapshot, request.paths()));
  v1::Route route = EvaluateGiven(*snapshot, given);
  route.set_compute_seconds(SecondsSince(start));
  return route;
}

}  // namespace nines
