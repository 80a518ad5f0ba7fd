// Making and moving reservations: compute, then commit if nothing has come
// between.
#include <algorithm>
#include <set>

#include "service/circuits/ledger.h"
#include "service/circuits/named_booking.h"
#include "service/circuits/renewal.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

constexpr int kMaxBatch = 1000;

using Entry = ReservationTable::Entry;

// Changes whenever one of the reservations comes, goes or moves.
std::string Signature(const Booked& booked) {
  std::string signature;
  for (const auto& [id, reservation] : booked.reservations)
    signature += reservation.SerializeAsString();
  return signature;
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

absl::Status AddAskers(ReservationTable& table, const Ids& ids,
                       Booked& booked) {
  NINES_ASSIGN_OR_RETURN(const Ids askers, table.TiedTo(ids));
  NINES_ASSIGN_OR_RETURN(const Reservations found, table.FindAll(askers));
  for (const v1::Reservation& asker : found)
    booked.reservations[asker.id()] = asker;
  return absl::OkStatus();
}

// Reads the bookings that were made before, and the reservations that the rest
// must avoid: those they name, and those that named an earlier holder of an id.
absl::Status ReadRelated(ReservationTable& table,
                         const v1::ReserveBatchRequest& request,
                         Booked& booked) {
  Ids fresh;
  for (const v1::Booking& booking : request.bookings()) {
    NINES_RETURN_IF_ERROR(table.AddAvoided(booking.route(), booked));
    NINES_ASSIGN_OR_RETURN(const std::optional<Entry> entry,
                           table.Find(booking.id()));
    if (!entry) {
      fresh.push_back(booking.id());
      continue;
    }
    if (entry->fingerprint != Fingerprint(booking)) {
      return Error(v1::ERROR_REASON_ID_IN_USE, "reservation ",
                   Quote(booking.id()),
                   " was made with another request; choose a new id, or "
                   "release it first");
    }
    booked.reservations[booking.id()] = entry->reservation;
  }
  return AddAskers(table, fresh, booked);
}

// Assesses a reservation that is not stored, beside those that it avoids.
void AssessAlone(const Snapshot& snapshot, const Booked& booked,
                 const Loads& loads, v1::Reservation& reservation) {
  CircuitSet circuits;
  circuits.Add(CircuitOf(snapshot, reservation));
  for (const std::string& id : reservation.request().diverse_from())
    circuits.Add(CircuitOf(snapshot, booked.reservations.at(id)));
  for (const auto& [id, other] : booked.reservations) {
    if (std::ranges::count(other.request().diverse_from(), reservation.id()) >
        0)
      circuits.Add(CircuitOf(snapshot, other));
  }
  circuits.Tie();
  Assessor(snapshot, loads).Assess(circuits, 0, reservation);
}

absl::StatusOr<v1::Reservation> Compute(const Snapshot& snapshot,
                                        const v1::Booking& booking,
                                        const Booked& booked,
                                        const Control& control) {
  if (!booking.paths().empty()) {
    NINES_ASSIGN_OR_RETURN(v1::Reservation named,
                           ParseNamedBooking(snapshot, booking, booked));
    Loads loads = booked.loads;
    AddLoad(named, 1, loads);
    AssessAlone(snapshot, booked, loads, named);
    RefuseIfImpaired(named);
    return named;
  }
  const Clock::time_point start = Clock::now();
  NINES_ASSIGN_OR_RETURN(RouteRequest request,
                         ParseRouteSpec(snapshot, booking.route(), booked));
  const size_t own_exclusions = request.query.excluded.size();
  KeepApartFromAskers(snapshot, booking.id(), booked, request);
  v1::Reservation reservation;
  v1::Route& route = *reservation.mutable_route() =
      AnswerRoute(snapshot, request, control);
  route.set_compute_seconds(SecondsSince(start));
  if (request.query.excluded.size() > own_exclusions)
    route.add_warnings(
        "kept apart from the reservations that ask to be diverse from " +
        Quote(booking.id()));
  if (!booking.route().fixed_paths().empty())
    route.add_warnings(
        "fixed paths are not charged; to book and charge given paths, name "
        "them with --path, or adopt the circuit");
  reservation.set_id(booking.id());
  *reservation.mutable_request() = booking.route();
  reservation.set_charge(*ChargeOf(booking.route(), snapshot.topology()));
  reservation.set_unavailability(route.unavailability());
  if (route.outcome() != v1::OUTCOME_MET) return reservation;
  ResolveNames(snapshot, reservation);
  AssessAlone(snapshot, booked, {}, reservation);
  return reservation;
}

// Stores the new reservations, which are at `fresh` in the response.
absl::Status Commit(Books& books, const v1::ReserveBatchRequest& request,
                    const std::vector<int>& fresh,
                    v1::ReserveBatchResponse& response) {
  std::vector<Entry> entries;
  std::map<std::string, v1::Reservation*> replies;
  for (const int i : fresh) {
    const v1::Booking& booking = request.bookings(i);
    v1::Reservation& reservation = *response.mutable_reservations(i);
    const bool hold = booking.hold_seconds() > 0;
    reservation.set_state(hold ? v1::RESERVATION_STATE_HELD
                               : v1::RESERVATION_STATE_CONFIRMED);
    *reservation.mutable_create_time() = ToTimestamp(books.now());
    if (hold)
      *reservation.mutable_expire_time() =
          ToTimestamp(books.now() + std::llround(1e6 * booking.hold_seconds()));
    entries.push_back({reservation, Fingerprint(booking)});
    replies[reservation.id()] = &reservation;
    if (!reservation.impairments().empty()) books.Mark(reservation.id());
  }
  NINES_RETURN_IF_ERROR(books.Add("reserve", entries));
  NINES_ASSIGN_OR_RETURN(const bool room, books.Charge());
  if (!room) return Conflict();
  return books.Settle(
      Books::Cause::kBooking,
      [&](v1::Reservation& now, const Standing&, const Standing&) {
        if (const auto reply = replies.find(now.id()); reply != replies.end())
          reply->second->Swap(&now);
      });
}

// A reservation, what it asked to avoid, and those that asked to avoid it.
absl::Status ReadNeighbours(ReservationTable& table, const std::string& id,
                            Entry& entry, Booked& booked) {
  NINES_ASSIGN_OR_RETURN(entry, table.Get(id));
  NINES_RETURN_IF_ERROR(table.AddAvoided(entry.reservation.request(), booked));
  NINES_RETURN_IF_ERROR(AddAskers(table, {id}, booked));
  booked.reservations[id] = entry.reservation;
  return absl::OkStatus();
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
  SnapshotPtr snapshot;
  Booked booked;
  Reservations earlier;
  NINES_RETURN_IF_ERROR(
      Read(request.topology(), [&](Books& books) -> absl::Status {
        snapshot = books.snapshot();
        NINES_ASSIGN_OR_RETURN(
            booked.loads, LoadsIn(books.transaction(), request.topology()));
        NINES_RETURN_IF_ERROR(
            ReadRelated(books.reservations(), request, booked));
        for (const v1::Booking& booking : request.bookings()) {
          if (booked.reservations.contains(booking.id()))
            earlier.push_back(booked.reservations[booking.id()]);
        }
        return books.Assess(earlier);
      }));
  const std::string seen = Signature(booked);

  v1::ReserveBatchResponse response;
  std::vector<int> fresh;
  auto next_earlier = earlier.begin();
  for (const v1::Booking& booking : request.bookings()) {
    v1::Reservation& reservation = *response.add_reservations();
    if (booked.reservations.contains(booking.id())) {
      reservation = std::move(*next_earlier++);
      continue;
    }
    absl::StatusOr<v1::Reservation> computed =
        Compute(*snapshot, booking, booked, control);
    NINES_RETURN_IF_ERROR(
        At(request.bookings_size() > 1 ? "booking " + Quote(booking.id()) : "",
           computed.status()));
    reservation = *std::move(computed);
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

  NINES_RETURN_IF_ERROR(Write(snapshot, [&](Books& books) -> absl::Status {
    Booked current;
    NINES_RETURN_IF_ERROR(ReadRelated(books.reservations(), request, current));
    return Signature(current) == seen ? Commit(books, request, fresh, response)
                                      : Conflict();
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
  SnapshotPtr snapshot;
  Entry entry;
  Booked booked;
  v1::RerouteReservationResponse response;
  v1::Reservation& reservation = *response.mutable_reservation();
  NINES_RETURN_IF_ERROR(Read(topology, [&](Books& books) -> absl::Status {
    snapshot = books.snapshot();
    NINES_ASSIGN_OR_RETURN(booked.loads,
                           LoadsIn(books.transaction(), topology));
    NINES_RETURN_IF_ERROR(
        ReadNeighbours(books.reservations(), id, entry, booked));
    reservation = entry.reservation;
    return books.Assess({&reservation, 1});
  }));
  AddLoad(reservation, -1, booked.loads);
  NINES_ASSIGN_OR_RETURN(
      const RouteRequest request,
      RenewedRequest(
          *snapshot, reservation, booked,
          reservation.named_paths() ? reservation.route().paths_size() : 0));
  *response.mutable_route() = AnswerRoute(*snapshot, request, control);
  response.mutable_route()->set_compute_seconds(SecondsSince(start));
  if (response.route().outcome() != v1::OUTCOME_MET) return response;
  if (control.stop.stop_requested()) return absl::CancelledError();

  *reservation.mutable_route() = response.route();
  reservation.set_unavailability(response.route().unavailability());
  NINES_RETURN_IF_ERROR(Write(snapshot, [&](Books& books) -> absl::Status {
    Booked current;
    NINES_RETURN_IF_ERROR(
        ReadNeighbours(books.reservations(), id, entry, current));
    if (Signature(current) != Signature(booked)) return Conflict();
    NINES_RETURN_IF_ERROR(
        books.Move(entry.reservation, {reservation, entry.fingerprint}));
    NINES_ASSIGN_OR_RETURN(const bool room, books.Charge());
    if (!room) return Conflict();
    return books.Settle(
        Books::Cause::kBooking,
        [&](v1::Reservation& now, const Standing&, const Standing&) {
          if (now.id() == id) reservation.Swap(&now);
        });
  }));
  response.set_rerouted(true);
  return response;
}

}  // namespace nines
