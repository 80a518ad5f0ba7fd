#include "service/circuits/batch_routing.h"

#include <algorithm>

#include "core/diversity/group_search.h"
#include "core/routing/exact/exact_search.h"
#include "service/base/status.h"
#include "service/circuits/assessment.h"
#include "service/circuits/labels.h"
#include "service/circuits/named_booking.h"
#include "service/circuits/renewal.h"
#include "service/circuits/slot_assignment.h"
#include "service/routing/route_answer.h"
#include "service/routing/search_policy.h"

namespace nines {
namespace {

bool IsMet(const v1::Reservation& reservation) {
  return reservation.route().outcome() == v1::OUTCOME_MET;
}

// Whether links hold the new paths of several bookings together.
class SharedRoom {
 public:
  SharedRoom(const Snapshot& snapshot, const Booked& booked)
      : snapshot_(snapshot), booked_(booked) {}

  void Add(const v1::RouteSpec& spec) {
    charges_.push_back(*ChargeOf(spec, snapshot_));
    containers_.push_back(ContainersOf(spec, snapshot_.capacities().unit));
  }
  // Best fit finds slots for all if any assignment does, in any order.
  bool operator()(LinkId link, std::span<const int> paths) const {
    const std::string& id = snapshot_.link(link).id();
    const int vc4s = snapshot_.capacities().vc4s[link];
    SlotMap slots = SlotsOn(booked_.slots, id);
    double added = 0;
    for (size_t i = 0; i < paths.size(); ++i) {
      if (paths[i] == 0 || charges_[i] == 0) continue;
      added += paths[i] * charges_[i];
      std::vector<Slot> taken;
      if (vc4s > 0 &&
          !TakeSlots({containers_[i].size, paths[i] * containers_[i].count},
                     vc4s, slots, taken))
        return false;
    }
    return added == 0 || Holds(snapshot_, link, booked_.LoadOn(id) + added);
  }

 private:
  const Snapshot& snapshot_;
  const Booked& booked_;
  std::vector<double> charges_;
  std::vector<Containers> containers_;
};

// One attempt at all of the bookings.
class BatchRouter {
 public:
  BatchRouter(const Snapshot& snapshot,
              const std::vector<const v1::Booking*>& bookings, Booked booked,
              bool several, const Control& control)
      : snapshot_(snapshot),
        bookings_(bookings),
        booked_(std::move(booked)),
        several_(several),
        control_(control) {
    // Until it is routed, each stands there without paths, for others to name.
    for (const v1::Booking* booking : bookings)
      booked_.reservations[booking->id()].set_id(booking->id());
  }

  absl::StatusOr<v1::ReserveBatchResponse> InOrder() {
    for (const v1::Booking* booking : bookings_)
      NINES_RETURN_IF_ERROR(RouteAlone(*booking));
    return Response();
  }

  // Those on named paths come first. Those that want the least overlap are
  // either held to none, which is `strict`, or come last, one by one.
  absl::StatusOr<v1::ReserveBatchResponse> Jointly(bool strict) {
    std::vector<const v1::Booking*> members;
    std::vector<const v1::Booking*> last;
    for (const v1::Booking* booking : bookings_) {
      if (!booking->paths().empty()) {
        NINES_RETURN_IF_ERROR(RouteAlone(*booking));
      } else {
        (strict || !booking->route().least_overlap() ? members : last)
            .push_back(booking);
      }
    }
    if (unmet_) return Response();
    NINES_ASSIGN_OR_RETURN(const GroupResult group, RouteTogether(members));
    if (group.outcome != Outcome::kMet) {
      v1::ReserveBatchResponse response;
      response.set_joint_outcome(group.outcome == Outcome::kInfeasible
                                     ? v1::OUTCOME_INFEASIBLE
                                     : v1::OUTCOME_UNDECIDED);
      return response;
    }
    for (const v1::Booking* booking : last)
      NINES_RETURN_IF_ERROR(RouteAlone(*booking));
    v1::ReserveBatchResponse response = Response();
    if (!response.booked()) response.set_joint_outcome(v1::OUTCOME_UNDECIDED);
    if (!response.booked() || members.empty()) return response;
    response.set_joint_outcome(v1::OUTCOME_MET);
    response.set_proven_best(group.proven_best && last.empty());
    return response;
  }

 private:
  absl::Status Located(const v1::Booking& booking,
                       const absl::Status& status) const {
    return At(several_ ? "booking " + Quote(booking.id()) : "", status);
  }

  absl::StatusOr<RouteRequest> RequestOf(const v1::Booking& booking) const {
    absl::StatusOr<RouteRequest> request =
        ParseRouteSpec(snapshot_, booking.route(), booked_);
    NINES_RETURN_IF_ERROR(Located(booking, request.status()));
    std::vector<std::string>& warnings = request->terms.warnings;
    const size_t own_exclusions = request->query.excluded.size();
    KeepApartFromAskers(snapshot_, booking.id(), booked_, *request);
    if (!several_ && request->query.excluded.size() > own_exclusions)
      warnings.push_back(
          "kept apart from the reservations that ask to be diverse from " +
          Quote(booking.id()));
    if (!booking.route().fixed_paths().empty())
      warnings.emplace_back(
          "fixed paths are not charged; to book and charge given paths, name "
          "them with --path, or adopt the circuit");
    if (const std::string warning = DoubtAbout(booking.labels());
        !warning.empty())
      warnings.push_back(warning);
    return request;
  }

  // Does nothing once one is not met.
  absl::Status RouteAlone(const v1::Booking& booking) {
    if (unmet_) return absl::OkStatus();
    if (!booking.paths().empty()) {
      absl::StatusOr<v1::Reservation> named =
          BookOnNamedPaths(snapshot_, booking, booked_);
      NINES_RETURN_IF_ERROR(Located(booking, named.status()));
      Take(*std::move(named));
      return absl::OkStatus();
    }
    const Clock::time_point start = Clock::now();
    NINES_ASSIGN_OR_RETURN(const RouteRequest request, RequestOf(booking));
    v1::Route route = AnswerRoute(snapshot_, request, control_);
    route.set_compute_seconds(SecondsSince(start));
    if (!several_ && route.outcome() == v1::OUTCOME_INFEASIBLE &&
        !booking.route().diverse_from().empty() &&
        !booking.route().least_overlap())
      route.add_warnings(
          "the circuits that it must be diverse from stay where they are. "
          "Booked in one batch, they would be routed jointly; with "
          "least_overlap, it would share as little as it can");
    Take(ReservationOf(booking, std::move(route)));
    return absl::OkStatus();
  }

  absl::StatusOr<GroupResult> RouteTogether(
      const std::vector<const v1::Booking*>& members) {
    const Clock::time_point start = Clock::now();
    std::vector<RouteRequest> requests;
    GroupProblem problem;
    SharedRoom room(snapshot_, booked_);
    std::map<std::string_view, int> positions;
    Control control = control_;
    for (const v1::Booking* booking : members) {
      NINES_ASSIGN_OR_RETURN(RouteRequest request, RequestOf(*booking));
      request.method.method = Method::kExact;
      for (const Minded& other : request.terms.minded)
        request.query.excluded.insert(request.query.excluded.end(),
                                      other.risks.begin(), other.risks.end());
      control.max_work +=
          request.max_work > 0
              ? std::min(request.max_work, UINT64_MAX / members.size())
              : ExactSearch::kDefaultWork;
      if (request.max_seconds > 0)
        control = control.Within(request.max_seconds *
                                 static_cast<double>(members.size()));
      positions[booking->id()] = static_cast<int>(requests.size());
      problem.members.push_back({request.query});
      room.Add(booking->route());
      requests.push_back(std::move(request));
    }
    for (const v1::Booking* booking : members) {
      const v1::Disjointness& level = booking->route().diversity();
      for (const std::string& id : booking->route().diverse_from()) {
        if (const auto other = positions.find(id); other != positions.end())
          problem.ties.push_back({positions[booking->id()],
                                  other->second,
                                  {true, level.nodes(), level.srlgs()}});
      }
    }
    if (snapshot_.capacities().any_limited) problem.fits = room;
    thread_local ExactSearch search;
    GroupResult group = RouteGroup(snapshot_.graph(), problem, search, control);
    if (SearchPolicy::Warnings later; group.outcome == Outcome::kUndecided)
      SearchPolicy::WarnIfCut(requests[0], {}, SecondsSince(start), later);
    for (size_t i = 0; i < group.routes.size(); ++i) {
      v1::Route route =
          DescribeResult(snapshot_, requests[i], group.routes[i], control_);
      route.set_compute_seconds(SecondsSince(start));
      SearchPolicy::WarnIfCut(requests[i], group.routes[i],
                              route.compute_seconds(),
                              *route.mutable_warnings(), group.proven_best);
      Take(ReservationOf(*members[i], std::move(route)));
    }
    return group;
  }

  v1::Reservation ReservationOf(const v1::Booking& booking,
                                v1::Route route) const {
    v1::Reservation reservation;
    reservation.set_id(booking.id());
    *reservation.mutable_request() = booking.route();
    *reservation.mutable_labels() = booking.labels();
    reservation.set_charge(*ChargeOf(booking.route(), snapshot_));
    reservation.set_unavailability(route.unavailability());
    reservation.mutable_route()->Swap(&route);
    if (IsMet(reservation)) ResolveNames(snapshot_, reservation);
    return reservation;
  }

  void Take(v1::Reservation reservation) {
    if (!IsMet(reservation)) {
      unmet_ = std::move(reservation);
      return;
    }
    AddLoad(reservation, 1, booked_.loads);
    FillSlots(snapshot_, reservation, booked_.slots);
    booked_.reservations[reservation.id()].Swap(&reservation);
  }

  // A booking may name a later one, of which it knew nothing when it was
  // routed.
  void AcceptLaterOverlaps(v1::Reservation& reservation) const {
    const NamedCircuit circuit = CircuitOf(snapshot_, reservation);
    RouteRequest request = {circuit.rules, {}};
    for (const std::string& id : circuit.diverse_from)
      request.terms.minded.push_back(
          MindedOf(snapshot_, booked_.reservations.at(id),
                   reservation.request().diversity(), circuit.rules));
    v1::Route& route = *reservation.mutable_route();
    const std::string before = Fingerprint(route);
    SetOverlaps(snapshot_, request, circuit.paths, circuit.fixed_count, route);
    if (Fingerprint(route) != before) ClearProof(route);
  }
  void RefuseUnlessDiverse(const v1::Reservation& reservation) {
    for (const v1::Finding& finding : reservation.findings()) {
      if (unmet_ ||
          std::ranges::count(bookings_, finding.other(), &v1::Booking::id) == 0)
        continue;
      v1::Route& route = *(unmet_ = reservation)->mutable_route();
      route.set_outcome(v1::OUTCOME_UNDECIDED);
      route.mutable_shortfall()->set_reason(v1::SHORTFALL_REASON_UNDECIDED);
      route.mutable_shortfall()->set_message("routed in order, " +
                                             finding.message());
    }
  }

  v1::ReserveBatchResponse Response() {
    v1::ReserveBatchResponse response;
    for (const v1::Booking* booking : bookings_) {
      if (!unmet_ && several_ && booking->route().least_overlap())
        AcceptLaterOverlaps(booked_.reservations.at(booking->id()));
    }
    for (const v1::Booking* booking : bookings_) {
      if (unmet_) break;
      v1::Reservation& reservation = *response.add_reservations() =
          booked_.reservations.at(booking->id());
      AssessBeside(snapshot_, booked_, {}, reservation);
      RefuseUnlessDiverse(reservation);
    }
    response.set_booked(!unmet_);
    if (!unmet_) return response;
    response.clear_reservations();
    *response.add_reservations() = *unmet_;
    return response;
  }

  const Snapshot& snapshot_;
  const std::vector<const v1::Booking*>& bookings_;
  Booked booked_;
  const bool several_;
  const Control& control_;
  std::optional<v1::Reservation> unmet_;
};

// The order's own failure says what is in the way, but not that nothing else
// would do.
void AddJointOutcome(v1::Outcome outcome, v1::ReserveBatchResponse& in_order) {
  in_order.set_joint_outcome(outcome);
  v1::Route& route = *in_order.mutable_reservations(0)->mutable_route();
  if (outcome == v1::OUTCOME_INFEASIBLE)
    route.add_warnings(
        "no routes meet all the bookings together, whichever the others take");
  if (outcome != v1::OUTCOME_UNDECIDED) return;
  SearchPolicy::WarnIfAnyCut(*route.mutable_warnings());
  route.set_outcome(outcome);
  route.mutable_shortfall()->mutable_message()->insert(
      0,
      "the joint search found neither routes for all nor a proof that there "
      "are none. In order, ");
}

bool AnyTies(const std::vector<const v1::Booking*>& bookings) {
  return std::ranges::any_of(bookings, [&](const v1::Booking* asker) {
    return std::ranges::any_of(
        asker->route().diverse_from(), [&](const std::string& id) {
          return std::ranges::count(bookings, id, &v1::Booking::id) > 0;
        });
  });
}

}  // namespace

absl::StatusOr<v1::ReserveBatchResponse> RouteBatch(
    const Snapshot& snapshot, const v1::ReserveBatchRequest& request,
    const std::vector<const v1::Booking*>& fresh, Booked booked,
    const Control& control) {
  const bool several = request.bookings_size() > 1;
  const bool at_once = request.jointly() || request.all_diverse();
  if (fresh.size() < 2 || !(at_once || AnyTies(fresh)))
    return BatchRouter(snapshot, fresh, std::move(booked), several, control)
        .InOrder();
  NINES_ASSIGN_OR_RETURN(
      v1::ReserveBatchResponse in_order,
      BatchRouter(snapshot, fresh, booked, several, control).InOrder());
  const bool overlaps = std::ranges::any_of(
      in_order.reservations(), [](const v1::Reservation& reservation) {
        return !reservation.route().overlaps().empty();
      });
  if (in_order.booked() && !at_once && !overlaps) return in_order;
  NINES_ASSIGN_OR_RETURN(
      v1::ReserveBatchResponse joint,
      BatchRouter(snapshot, fresh, booked, several, control).Jointly(true));
  if (!joint.booked() && (at_once || !in_order.booked()) &&
      std::ranges::any_of(fresh, [](const v1::Booking* booking) {
        return booking->route().least_overlap();
      })) {
    NINES_ASSIGN_OR_RETURN(
        joint, BatchRouter(snapshot, fresh, std::move(booked), several, control)
                   .Jointly(false));
  }
  if (joint.booked()) return joint;
  if (!in_order.booked()) AddJointOutcome(joint.joint_outcome(), in_order);
  return in_order;
}

}  // namespace nines
