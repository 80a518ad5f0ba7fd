#include "service/circuits/moves/mover.h"

#include <algorithm>

#include "service/circuits/slot_assignment.h"

namespace nines {
namespace {

// A transaction for each would take longer than the searches, and a larger one
// would keep bookings waiting.
constexpr size_t kMostMovesAtOnce = 100;
// So that a hard search does not keep the circuits before it down.
constexpr double kLongestPlanningSeconds = 0.2;

std::vector<int> NewPaths(const v1::Reservation& from,
                          const v1::Reservation& to) {
  std::vector<int> changed;
  for (int i = 0; i < to.route().paths_size(); ++i) {
    if (std::ranges::none_of(from.route().paths(), [&](const v1::Path& old) {
          return SameLinks(old, to.route().paths(i));
        }))
      changed.push_back(i);
  }
  return changed;
}

void CopySlots(Moved& moved) {
  for (int i = 0; i < moved.answer.paths_size(); ++i)
    *moved.answer.mutable_paths(i)->mutable_slots() =
        moved.reservation.route().paths(i).slots();
}

}  // namespace

absl::StatusOr<std::vector<Moved>> Mover::MoveSome(
    std::span<const std::string> ids) {
  size_t count = 2 * std::min(ids.size(), kMostMovesAtOnce);
  return UntilUncontested(control_, [&] {
    // Fewer are quicker, and so less likely to be overtaken.
    count = std::max<size_t>(1, count / 2);
    return TryMove(ids.first(count));
  });
}

absl::StatusOr<Moved> Mover::MoveOne(const std::string& id) {
  NINES_ASSIGN_OR_RETURN(std::vector<Moved> moved, MoveSome({&id, 1}));
  NINES_RETURN_IF_ERROR(moved[0].status);
  return std::move(moved[0]);
}

absl::Status Mover::ReadConcerned(Books& books,
                                  std::span<const std::string> ids,
                                  Reading& reading) const {
  NINES_ASSIGN_OR_RETURN(const std::vector<Books::Entry> entries,
                         books.reservations().FindEntries(ids));
  std::vector<const v1::RouteSpec*> requests;
  if (order_.also != nullptr) requests.push_back(order_.also);
  for (const Books::Entry& entry : entries) {
    const std::string& id = entry.reservation.id();
    reading.entries[id] = entry;
    reading.booked.reservations[id] = entry.reservation;
    requests.push_back(&entry.reservation.request());
  }
  return books.ReadRelated({ids.begin(), ids.end()}, requests, reading.booked);
}

absl::StatusOr<std::vector<Moved>> Mover::TryMove(
    std::span<const std::string> ids) {
  const Clock::time_point start = Clock::now();
  SnapshotPtr snapshot;
  Reading reading;
  Booked& booked = reading.booked;
  NINES_RETURN_IF_ERROR(
      ledger_.Read(order_.topology, [&](Books& books) -> absl::Status {
        snapshot = books.snapshot();
        NINES_RETURN_IF_ERROR(ReadConcerned(books, ids, reading));
        return ledger_.ReadOccupancy(books.transaction(), *snapshot, booked);
      }));
  const Booked seen = {.loads = {},
                       .reservations = booked.reservations,
                       .outages = booked.outages};
  if (rehearsed_) {
    booked.loads = std::move(rehearsed_->loads);
    booked.slots = std::move(rehearsed_->slots);
    for (auto& [id, reservation] : booked.reservations) {
      if (const auto found = rehearsed_->reservations.find(id);
          found != rehearsed_->reservations.end())
        reservation = found->second;
    }
  }

  std::vector<Moved> results;
  bool in_place = true;
  for (const std::string& id : ids) {
    if (!results.empty() && SecondsSince(start) > kLongestPlanningSeconds)
      break;
    Moved moved = {id};
    if (reading.entries.contains(id)) {
      in_place = Plan(*snapshot, booked, moved) && in_place;
    } else {
      moved.status = NoSuchReservation(order_.topology, id);
    }
    // A search that was cut short for a caller who has gone must not be booked.
    if (control_.stop.stop_requested()) break;
    results.push_back(std::move(moved));
  }
  if (results.empty()) return absl::CancelledError();
  if (order_.dry_run) {
    if (!rehearsed_) rehearsed_.emplace();
    rehearsed_->loads = std::move(booked.loads);
    rehearsed_->slots = std::move(booked.slots);
    for (const Moved& moved : results) {
      if (moved.verdict == MovePlan::Verdict::kMoves)
        rehearsed_->reservations[moved.id] = moved.reservation;
    }
  } else if (std::ranges::count(results, MovePlan::Verdict::kMoves,
                                &Moved::verdict) > 0) {
    NINES_RETURN_IF_ERROR(ledger_.Write(snapshot, [&](Books& books) {
      return Commit(books, ids, seen, in_place, results);
    }));
  } else if (std::ranges::count(results, MovePlan::Verdict::kStays,
                                &Moved::verdict) > 0) {
    NINES_RETURN_IF_ERROR(
        ledger_.AwaitStandby(snapshot, [&](Books& books) -> absl::Status {
          Reading current;
          NINES_RETURN_IF_ERROR(ReadConcerned(books, ids, current));
          return Unchanged(seen, current.booked) ? absl::OkStatus()
                                                 : Conflict();
        }));
  }
  return results;
}

bool Mover::Plan(const Snapshot& snapshot, Booked& booked, Moved& moved) const {
  const Clock::time_point start = Clock::now();
  v1::Reservation& now = booked.reservations.at(moved.id);
  moved.reservation = now;
  AssessBeside(snapshot, booked, booked.loads, moved.reservation);
  moved.unavailability_before = moved.reservation.unavailability();
  AddLoad(now, -1, booked.loads);
  AddSlots(now, -1, booked.slots);
  absl::StatusOr<MovePlan> plan =
      order_.plan({snapshot, now, booked, control_});
  AddSlots(now, 1, booked.slots);
  moved.status = plan.status();
  if (plan.ok()) {
    moved.verdict = plan->verdict;
    moved.answer = std::move(plan->answer);
    moved.answer.set_compute_seconds(SecondsSince(start));
  }
  if (moved.verdict != MovePlan::Verdict::kMoves) {
    AddLoad(now, 1, booked.loads);
    return true;
  }
  if (!plan->in_place)
    plan->next.mutable_route()->set_compute_seconds(
        moved.answer.compute_seconds());
  MoveSlots(snapshot, now, plan->next, booked.slots);
  NotePreviousPaths(now, plan->next);
  moved.changed_paths = NewPaths(now, plan->next);
  now = std::move(plan->next);
  AddLoad(now, 1, booked.loads);
  moved.reservation = now;
  AssessBeside(snapshot, booked, booked.loads, moved.reservation);
  CopySlots(moved);
  return plan->in_place;
}

absl::Status Mover::Commit(Books& books, std::span<const std::string> ids,
                           const Booked& seen, bool in_place,
                           std::vector<Moved>& results) const {
  Reading current;
  NINES_RETURN_IF_ERROR(ReadConcerned(books, ids, current));
  if (!Unchanged(seen, current.booked)) return Conflict();
  std::vector<Books::Move> moves;
  std::map<std::string_view, Moved*> replies;
  for (Moved& moved : results) {
    if (moved.verdict != MovePlan::Verdict::kMoves) continue;
    const Books::Entry& entry = current.entries.at(moved.id);
    moves.push_back(
        {&entry.reservation, {moved.reservation, entry.fingerprint}});
    replies[moved.id] = &moved;
  }
  NINES_RETURN_IF_ERROR(books.MoveAll(order_.action, moves));
  NINES_ASSIGN_OR_RETURN(const bool room, books.Charge());
  if (!room && !in_place) return Conflict();
  return books.Settle(
      Books::Cause::kBooking,
      [&](v1::Reservation& now, const Standing&, const Standing&) {
        const auto reply = replies.find(now.id());
        if (reply == replies.end()) return;
        reply->second->reservation.Swap(&now);
        CopySlots(*reply->second);
      });
}

}  // namespace nines
