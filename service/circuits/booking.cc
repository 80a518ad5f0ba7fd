// Making reservations: compute, then commit if nothing has come between.
#include <algorithm>
#include <set>

#include "service/base/limits.h"
#include "service/circuits/batch_routing.h"
#include "service/circuits/labels.h"
#include "service/circuits/ledger.h"
#include "service/circuits/slot_assignment.h"

namespace nines {
namespace {

using Entry = ReservationTable::Entry;

absl::Status CheckBookings(const v1::ReserveBatchRequest& request) {
  const int most = request.all_diverse() ? kMaxDiverseGroup : kMaxBatch;
  if (request.bookings().empty() || request.bookings_size() > most) {
    return BadRequest("give 1 to ", most, " bookings");
  }
  std::set<std::string> ids;
  for (const v1::Booking& booking : request.bookings()) {
    NINES_RETURN_IF_ERROR(CheckName("the reservation's id", booking.id()));
    NINES_RETURN_IF_ERROR(CheckRange("hold_seconds", booking.hold_seconds(), 0,
                                     kHoursPerYear * 3600));
    NINES_RETURN_IF_ERROR(CheckLabels(booking.labels()));
    if (!ids.insert(booking.id()).second)
      return BadRequest("the batch has the id ", Quote(booking.id()), " twice");
    if (booking.paths().empty() &&
        std::ranges::count(booking.route().diverse_from(), booking.id()) > 0)
      return Error(v1::ERROR_REASON_NOT_FOUND, "there is no other reservation ",
                   Quote(booking.id()), " for it to be diverse from");
  }
  return absl::OkStatus();
}

v1::ReserveBatchRequest AllTied(v1::ReserveBatchRequest request) {
  for (v1::Booking& booking : *request.mutable_bookings()) {
    for (const v1::Booking& other : request.bookings()) {
      if (&other != &booking &&
          std::ranges::count(booking.route().diverse_from(), other.id()) == 0)
        booking.mutable_route()->add_diverse_from(other.id());
    }
  }
  return request;
}

// Reads the bookings that were made before, and what bears on the rest: the
// reservations that they name, and those that named an earlier holder of an id.
absl::Status ReadRelated(Books& books, const v1::ReserveBatchRequest& request,
                         Booked& booked) {
  Ids fresh;
  std::vector<const v1::RouteSpec*> specs;
  for (const v1::Booking& booking : request.bookings()) {
    NINES_ASSIGN_OR_RETURN(const std::optional<Entry> entry,
                           books.reservations().Find(booking.id()));
    if (!entry) {
      fresh.push_back(booking.id());
      specs.push_back(&booking.route());
      continue;
    }
    if (entry->fingerprint != Fingerprint(booking)) {
      return Error(
          v1::ERROR_REASON_ID_IN_USE, "reservation ", Quote(booking.id()),
          " was made with another request; choose a new id, modify it, or "
          "release it first");
    }
    booked.reservations[booking.id()] = entry->reservation;
  }
  return books.ReadRelated(fresh, specs, booked);
}

// Stores a reservation for each of the bookings, and leaves it as it was
// stored.
absl::Status Commit(Books& books,
                    const std::vector<const v1::Booking*>& bookings,
                    v1::ReserveBatchResponse& routed) {
  std::vector<Entry> entries;
  for (const v1::Booking* booking : bookings) {
    Entry& entry = entries.emplace_back();
    entry.fingerprint = Fingerprint(*booking);
    v1::Reservation& reservation = entry.reservation;
    reservation.Swap(
        routed.mutable_reservations(static_cast<int>(entries.size()) - 1));
    const bool hold = booking->hold_seconds() > 0;
    reservation.set_state(hold ? v1::RESERVATION_STATE_HELD
                               : v1::RESERVATION_STATE_CONFIRMED);
    *reservation.mutable_create_time() = ToTimestamp(books.now());
    if (hold)
      *reservation.mutable_expire_time() = ToTimestamp(
          books.now() + std::llround(1e6 * booking->hold_seconds()));
    // Others may have taken those since.
    ClearSlots(reservation);
    if (!reservation.impairments().empty()) books.Mark(reservation.id());
  }
  NINES_RETURN_IF_ERROR(books.Add("reserve", entries));
  NINES_ASSIGN_OR_RETURN(const bool room, books.Charge());
  if (!room) return Conflict();
  std::map<std::string, v1::Reservation*> replies;
  for (int i = 0; i < std::ssize(entries); ++i) {
    replies[bookings[i]->id()] = routed.mutable_reservations(i);
    routed.mutable_reservations(i)->Swap(&entries[i].reservation);
  }
  return books.Settle(
      Books::Cause::kBooking,
      [&](v1::Reservation& now, const Standing&, const Standing&) {
        if (const auto reply = replies.find(now.id()); reply != replies.end())
          reply->second->Swap(&now);
      });
}

absl::StatusOr<v1::ReserveBatchResponse> TryReserve(
    Ledger& ledger, const v1::ReserveBatchRequest& request,
    const Control& control) {
  SnapshotPtr snapshot;
  Booked booked;
  Reservations earlier;
  std::vector<const v1::Booking*> fresh;
  NINES_RETURN_IF_ERROR(
      ledger.Read(request.topology(), [&](Books& books) -> absl::Status {
        snapshot = books.snapshot();
        NINES_RETURN_IF_ERROR(
            ledger.ReadOccupancy(books.transaction(), *snapshot, booked));
        NINES_RETURN_IF_ERROR(ReadRelated(books, request, booked));
        for (const v1::Booking& booking : request.bookings()) {
          if (booked.reservations.contains(booking.id())) {
            earlier.push_back(booked.reservations[booking.id()]);
          } else {
            fresh.push_back(&booking);
          }
        }
        return books.Assess(earlier);
      }));
  const Booked seen = {.loads = {},
                       .reservations = booked.reservations,
                       .outages = booked.outages};
  NINES_ASSIGN_OR_RETURN(
      v1::ReserveBatchResponse response,
      RouteBatch(*snapshot, request, fresh, std::move(booked), control));
  if (!response.booked()) return response;
  const auto unchanged = [&](Books& books) -> absl::Status {
    Booked current;
    NINES_RETURN_IF_ERROR(ReadRelated(books, request, current));
    return Unchanged(seen, current) ? absl::OkStatus() : Conflict();
  };
  if (fresh.empty()) {
    NINES_RETURN_IF_ERROR(ledger.AwaitStandby(snapshot, unchanged));
  } else {
    // A search that was cut short for a caller who has gone must not be booked.
    if (control.stop.stop_requested()) return absl::CancelledError();
    NINES_RETURN_IF_ERROR(
        ledger.Write(snapshot, [&](Books& books) -> absl::Status {
          NINES_RETURN_IF_ERROR(unchanged(books));
          return Commit(books, fresh, response);
        }));
  }
  google::protobuf::RepeatedPtrField<v1::Reservation> routed;
  routed.Swap(response.mutable_reservations());
  auto next_routed = routed.begin();
  auto next_earlier = earlier.begin();
  for (const v1::Booking& booking : request.bookings())
    response.add_reservations()->Swap(seen.reservations.contains(booking.id())
                                          ? &*next_earlier++
                                          : &*next_routed++);
  return response;
}

}  // namespace

absl::StatusOr<v1::ReserveBatchResponse> Ledger::Reserve(
    const v1::ReserveBatchRequest& request, const Control& control) {
  NINES_RETURN_IF_ERROR(CheckBookings(request));
  const v1::ReserveBatchRequest tied =
      request.all_diverse() ? AllTied(request) : v1::ReserveBatchRequest();
  return UntilUncontested(control, [&] {
    return TryReserve(*this, request.all_diverse() ? tied : request, control);
  });
}

}  // namespace nines
