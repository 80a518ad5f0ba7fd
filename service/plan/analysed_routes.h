// What ExplainRoutes and AssessSla are about: the caller's routes and
// reservations, or a plan.
#pragma once

#include <vector>

#include "service/base/call.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/circuits/ledger.h"
#include "service/plan/plan_answer.h"
#include "service/routing/search_policy.h"

namespace nines {

template <class Request>
bool NamesRoutes(const Request& request) {
  return request.routes_size() + request.reservations_size() > 0 ||
         request.all_reservations();
}

template <class Request>
absl::StatusOr<std::vector<v1::Reservation>> ReservationsOf(
    const Request& request, Ledger& ledger) {
  const std::string& name = request.topology().name();
  if (request.all_reservations() && !request.reservations().empty())
    return BadRequest("name some reservations or all, not both");
  if (name.empty() &&
      (request.all_reservations() || !request.reservations().empty())) {
    return BadRequest("only a stored topology has reservations");
  }
  if (!NamesRoutes(request) && !request.has_plan())
    return BadRequest(
        "there is no route or reservation in the request, nor a plan");
  if (NamesRoutes(request) && request.has_plan())
    return BadRequest("a plan goes without routes and reservations");
  if (request.routes_size() > kMaxRoutesInRequest) {
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "a request may have ",
                 kMaxRoutesInRequest, " routes");
  }
  std::vector<v1::Reservation> reservations;
  for (const std::string& id : request.reservations()) {
    NINES_ASSIGN_OR_RETURN(reservations.emplace_back(), ledger.Get(name, id));
  }
  v1::ListReservationsRequest listing;
  listing.set_topology(name);
  listing.set_page_size(1000);
  for (bool more = request.all_reservations(); more;
       more = !listing.page_token().empty()) {
    NINES_ASSIGN_OR_RETURN(const v1::ListReservationsResponse page,
                           ledger.List(listing));
    reservations.insert(reservations.end(), page.reservations().begin(),
                        page.reservations().end());
    listing.set_page_token(page.next_page_token());
  }
  return reservations;
}

// One analysis, both as a call and as a job.
template <class Request, class Response>
struct RouteAnalysis {
  // Whatever can be refused before a plan's routes are found.
  absl::Status (*check)(const Snapshot&, const Request&, const ParsedPlan&);
  absl::StatusOr<Response> (*run)(const Snapshot&, const Request&,
                                  const NamedRoutes&,
                                  const std::vector<v1::Reservation>&,
                                  const Control&);
  Response* (v1::JobResult::*result_field)();

  absl::StatusOr<Response> Answer(const Request& request,
                                  const Call& call) const {
    NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                           call.catalog.Resolve(request.topology()));
    NINES_ASSIGN_OR_RETURN(const auto reservations,
                           ReservationsOf(request, call.ledger));
    if (!request.has_plan())
      return run(*snapshot, request, request.routes(), reservations,
                 call.control);
    NINES_ASSIGN_OR_RETURN(const ParsedPlan plan,
                           ParsePlan(*snapshot, request.plan(), call.bookings));
    NINES_RETURN_IF_ERROR(check(*snapshot, request, plan));
    NINES_ASSIGN_OR_RETURN(const auto routes,
                           RoutesOfPlan(*snapshot, plan, call.control));
    absl::StatusOr<Response> response =
        run(*snapshot, request, routes, {}, call.control);
    if (response.ok())
      SearchPolicy::WarnIfAnyCut(*response->mutable_warnings());
    return response;
  }

  absl::StatusOr<Task> Prepare(const Request& request,
                               const JobInput& input) const {
    if (!request.has_plan() || NamesRoutes(request) || request.has_topology())
      return BadRequest(
          "as a job, this request takes a plan, and no topology, routes or "
          "reservations of its own");
    const Snapshot& snapshot = input.snapshot;
    NINES_ASSIGN_OR_RETURN(ParsedPlan plan,
                           ParsePlan(snapshot, request.plan(), input.bookings));
    NINES_RETURN_IF_ERROR(check(snapshot, request, plan));
    return [*this, &snapshot, &request, plan = std::move(plan)](
               const Control& control) -> absl::StatusOr<v1::JobResult> {
      NINES_ASSIGN_OR_RETURN(const auto routes,
                             RoutesOfPlan(snapshot, plan, control));
      v1::JobResult result;
      NINES_ASSIGN_OR_RETURN(*(result.*result_field)(),
                             run(snapshot, request, routes, {}, control));
      return result;
    };
  }
};

}  // namespace nines
