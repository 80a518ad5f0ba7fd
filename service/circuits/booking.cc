// Making and moving reservations: compute, then commit if nothing has come
// between.
#include <algorithm>
#include <set>

#include "service/base/status.h"
#include "service/circuits/assessment.h"
#include "service/circuits/ledger.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

constexpr int kMaxBatch = 1000;

using Entry = ReservationTable::Entry;

absl::Status Conflict() {
  return Error(v1::ERROR_REASON_REVISION_MISMATCH,
               "other changes kept coming first; try again");
}

template <class Attempt>
auto UntilUncontested(const Control& control, Attempt attempt) {
  auto result = attempt();
  while (ReasonOf(result.status()) == v1::ERROR_REASON_REVISION_MISMATCH &&
         !control.Interrupted()) {
    result = attempt();
  }
  return result;
}

// Changes whenever one of the reservations comes, goes or moves.
std::string Signature(const Booked& booked) {
  std::string signature;
  for (const auto& [id, reservation] : booked.reservations)
    signature += reservation.SerializeAsString();
  return signature;
}

// A conflict if a reservation just inserted overbooks a link.
absl::Status CheckRoom(const Snapshot& snapshot, ReservationTable& table,
                       const v1::Reservation& added) {
  absl::Status status;
  ForEachCharge(added, [&](const std::string& id) {
    const v1::Link& link = snapshot.link(*snapshot.LinkWithId(id));
    if (!status.ok() || !link.has_capacity()) return;
    const absl::StatusOr<double> load = table.LoadOn(id);
    status = load.ok() && !Holds(link, *load) ? Conflict() : load.status();
  });
  return status;
}

absl::Status CheckBookings(const v1::ReserveBatchRequest& request) {
  if (request.bookings().empty() || request.bookings_size() > kMaxBatch) {
    return BadRequest("give 1 to ", kMaxBatch, " bookings");
  }
  std::set<std::string> ids;
  for (const v1::Booking& booking : request.bookings()) {
    NINES_RETURN_IF_ERROR(CheckName("the reservation's id", booking.id()));
    NINES_RETURN_IF_ERROR(CheckRange("hold_seconds", booking.hold_seconds(), 0,
                                     kHoursPerYear * 3600));
    if (!ids.insert(booking.id()).second)
      return BadRequest("the batch has the id ", Quote(booking.id()), " twice");
  }
  return absl::OkStatus();
}

// Reads the bookings that were made before, and the reservations that the rest
// must avoid.
absl::Status ReadRelated(ReservationTable& table,
                         const v1::ReserveBatchRequest& request,
                         Booked& booked) {
  for (const v1::Booking& booking : request.bookings()) {
    NINES_RETURN_IF_ERROR(table.AddAvoided(booking.route(), booked));
    NINES_ASSIGN_OR_RETURN(const std::optional<Entry> entry,
                           table.Find(booking.id()));
    if (!entry) continue;
    if (entry->fingerprint != Fingerprint(booking)) {
      return Error(v1::ERROR_REASON_ID_IN_USE, "reservation ",
                   Quote(booking.id()),
                   " was made with another request; choose a new id, or "
                   "release it first");
    }
    booked.reservations[booking.id()] = entry->reservation;
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Reservation> Compute(const Snapshot& snapshot,
                                        const v1::Booking& booking,
                                        const Booked& booked,
                                        const Control& control) {
  v1::Reservation reservation;
  *reservation.mutable_route() =
      AnswerOrRefuse(snapshot, booking.route(), booked, control);
  if (reservation.route().has_error())
    return FromError(reservation.route().error());
  reservation.set_id(booking.id());
  *reservation.mutable_request() = booking.route();
  reservation.set_charge(*ChargeOf(booking.route(), snapshot.topology()));
  reservation.set_unavailability(reservation.route().unavailability());
  return reservation;
}

// A reservation, what it asked to avoid, and those that asked to avoid it.
absl::Status ReadNeighbours(ReservationTable& table, const std::string& id,
                            Entry& entry, Booked& booked) {
  NINES_ASSIGN_OR_RETURN(entry, table.Get(id));
  NINES_RETURN_IF_ERROR(table.AddAvoided(entry.reservation.request(), booked));
  NINES_ASSIGN_OR_RETURN(const std::vector<v1::Reservation> tied,
                         table.TiedTo(id));
  for (const v1::Reservation& other : tied)
    booked.reservations[other.id()] = other;
  booked.reservations[id] = entry.reservation;
  return absl::OkStatus();
}

// The original request, without what has since ceased to exist, and kept apart
// from the reservations that count on being diverse from this one.
absl::StatusOr<RouteRequest> RenewedRequest(const Snapshot& snapshot,
                                            const v1::Reservation& reservation,
                                            const Booked& booked) {
  v1::RouteSpec spec = reservation.request();
  spec.clear_exclude();
  spec.clear_diverse_from();
  for (const v1::Element& element : reservation.request().exclude()) {
    if (ReasonOf(snapshot.FindRisk(element).status()) !=
        v1::ERROR_REASON_UNKNOWN_ELEMENT) {
      *spec.add_exclude() = element;
    }
  }
  for (const std::string& id : reservation.request().diverse_from()) {
    if (booked.reservations.contains(id)) spec.add_diverse_from(id);
  }
  NINES_ASSIGN_OR_RETURN(RouteRequest request,
                         ParseRouteSpec(snapshot, spec, booked));
  for (const auto& [id, other] : booked.reservations) {
    if (std::ranges::count(other.request().diverse_from(), reservation.id()) ==
        0)
      continue;
    KeepApart(snapshot, other, other.request().diversity(), request.query);
    request.method.method = Method::kExact;
  }
  return request;
}

}  // namespace

absl::StatusOr<v1::ReserveBatchResponse> Ledger::Reserve(
    const v1::ReserveBatchRequest& request, const Control& control) {
  NINES_RETURN_IF_ERROR(CheckBookings(request));
  return UntilUncontested(control,
                          [&] { return TryReserve(request, control); });
}

absl::StatusOr<v1::ReserveBatchResponse> Ledger::TryReserve(
    const v1::ReserveBatchRequest& request, const Control& control) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Get(request.topology()));
  Booked booked;
  NINES_RETURN_IF_ERROR(
      Read(request.topology(), [&](ReservationTable& table) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(booked.loads, table.ReadLoads());
        return ReadRelated(table, request, booked);
      }));
  const std::string seen = Signature(booked);

  v1::ReserveBatchResponse response;
  std::vector<int> fresh;
  for (const v1::Booking& booking : request.bookings()) {
    v1::Reservation& reservation = *response.add_reservations();
    if (const auto earlier = booked.reservations.find(booking.id());
        earlier != booked.reservations.end()) {
      reservation = earlier->second;
      Assess(*snapshot, booked.loads, reservation);
      continue;
    }
    const absl::StatusOr<v1::Reservation> computed =
        Compute(*snapshot, booking, booked, control);
    NINES_RETURN_IF_ERROR(
        At(request.bookings_size() > 1 ? "booking " + Quote(booking.id()) : "",
           computed.status()));
    reservation = *computed;
    if (reservation.route().outcome() != v1::OUTCOME_MET) {
      response.mutable_reservations()->DeleteSubrange(
          0, response.reservations_size() - 1);
      return response;
    }
    fresh.push_back(response.reservations_size() - 1);
    AddLoad(reservation, 1, booked.loads);
    booked.reservations[booking.id()] = reservation;
  }
  response.set_booked(true);
  if (fresh.empty()) return response;
  // A search that was cut short for a caller who has gone must not be booked.
  if (control.stop.stop_requested()) return absl::CancelledError();

  NINES_RETURN_IF_ERROR(Write(
      request.topology(), snapshot->revision(),
      [&](ReservationTable& table) -> absl::Status {
        Booked current;
        NINES_RETURN_IF_ERROR(ReadRelated(table, request, current));
        if (Signature(current) != seen) return Conflict();
        const int64_t now = now_();
        for (const int i : fresh) {
          const v1::Booking& booking = request.bookings(i);
          v1::Reservation& reservation = *response.mutable_reservations(i);
          const bool hold = booking.hold_seconds() > 0;
          reservation.set_state(hold ? v1::RESERVATION_STATE_HELD
                                     : v1::RESERVATION_STATE_CONFIRMED);
          *reservation.mutable_create_time() = ToTimestamp(now);
          if (hold)
            *reservation.mutable_expire_time() =
                ToTimestamp(now + std::llround(1e6 * booking.hold_seconds()));
          NINES_RETURN_IF_ERROR(
              table.Insert({reservation, Fingerprint(booking)}));
          NINES_RETURN_IF_ERROR(CheckRoom(*snapshot, table, reservation));
          NINES_RETURN_IF_ERROR(table.Note("reserve", reservation));
        }
        return absl::OkStatus();
      }));
  return response;
}

absl::StatusOr<v1::RerouteReservationResponse> Ledger::Reroute(
    const std::string& topology, const std::string& id,
    const Control& control) {
  return UntilUncontested(control,
                          [&] { return TryReroute(topology, id, control); });
}

absl::StatusOr<v1::RerouteReservationResponse> Ledger::TryReroute(
    const std::string& topology, const std::string& id,
    const Control& control) {
  const Clock::time_point start = Clock::now();
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot, catalog_.Get(topology));
  Entry entry;
  Booked booked;
  NINES_RETURN_IF_ERROR(
      Read(topology, [&](ReservationTable& table) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(booked.loads, table.ReadLoads());
        return ReadNeighbours(table, id, entry, booked);
      }));
  v1::RerouteReservationResponse response;
  v1::Reservation& reservation = *response.mutable_reservation();
  reservation = entry.reservation;
  Assess(*snapshot, booked.loads, reservation);
  AddLoad(reservation, -1, booked.loads);
  NINES_ASSIGN_OR_RETURN(const RouteRequest request,
                         RenewedRequest(*snapshot, reservation, booked));
  *response.mutable_route() = AnswerRoute(*snapshot, request, control);
  response.mutable_route()->set_compute_seconds(SecondsSince(start));
  if (response.route().outcome() != v1::OUTCOME_MET) return response;
  if (control.stop.stop_requested()) return absl::CancelledError();

  *reservation.mutable_route() = response.route();
  Assess(*snapshot, {}, reservation);
  NINES_RETURN_IF_ERROR(Write(
      topology, snapshot->revision(),
      [&](ReservationTable& table) -> absl::Status {
        Booked current;
        NINES_RETURN_IF_ERROR(ReadNeighbours(table, id, entry, current));
        if (Signature(current) != Signature(booked)) return Conflict();
        NINES_RETURN_IF_ERROR(table.Erase(entry.reservation));
        NINES_RETURN_IF_ERROR(table.Insert({reservation, entry.fingerprint}));
        NINES_RETURN_IF_ERROR(CheckRoom(*snapshot, table, reservation));
        return table.Note("reroute", reservation);
      }));
  response.set_rerouted(true);
  return response;
}

}  // namespace nines
