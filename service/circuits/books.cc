#include "service/circuits/books.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "service/base/status.h"
#include "service/routing/bandwidth.h"

namespace nines {
namespace {

// "a,b | c".
std::string LinksOf(const v1::Reservation& reservation) {
  return absl::StrJoin(reservation.route().paths(), " | ",
                       [](std::string* text, const v1::Path& path) {
                         *text += absl::StrJoin(path.links(), ",");
                       });
}

AuditedChange Record(const char* action, const Snapshot& snapshot,
                     const v1::Reservation& reservation) {
  return {action, snapshot.info().name(), reservation.id(),
          absl::StrCat(reservation.charge(), " on ", LinksOf(reservation))};
}

}  // namespace

Books::Books(Transaction& transaction, SnapshotPtr snapshot, int64_t now_micros)
    : transaction_(transaction),
      snapshot_(std::move(snapshot)),
      now_(now_micros),
      reservations_(transaction, snapshot_->info().name(), now_),
      loads_(transaction, snapshot_->info().name()),
      index_(transaction, snapshot_->info().name()),
      impairments_(transaction, snapshot_->info().name()),
      events_(transaction, snapshot_->info().name()) {}

absl::Status Books::Assess(std::span<v1::Reservation> reservations,
                           CircuitSet* circuits) {
  if (reservations.empty()) return absl::OkStatus();
  if (!assessor_) {
    NINES_ASSIGN_OR_RETURN(const Loads loads, ReadLoads());
    assessor_.emplace(*snapshot_, loads);
  }
  CircuitSet own;
  CircuitSet& set = circuits == nullptr ? own : *circuits;
  Ids ids;
  for (const v1::Reservation& reservation : reservations) {
    set.Add(CircuitOf(*snapshot_, reservation));
    ids.push_back(reservation.id());
  }
  NINES_ASSIGN_OR_RETURN(Ids others, reservations_.TiedTo(ids));
  for (size_t i = 0; i < set.size(); ++i)
    others.insert(others.end(), set[i].diverse_from.begin(),
                  set[i].diverse_from.end());
  std::erase_if(
      others, [&](const std::string& id) { return set.Find(id).has_value(); });
  SortIds(others);
  NINES_ASSIGN_OR_RETURN(const Reservations partners,
                         reservations_.FindAll(others));
  for (const v1::Reservation& partner : partners)
    set.Add(CircuitOf(*snapshot_, partner));
  set.Tie();
  for (size_t i = 0; i < reservations.size(); ++i)
    assessor_->Assess(set, i, reservations[i]);
  return absl::OkStatus();
}

absl::Status Books::Purge() {
  NINES_ASSIGN_OR_RETURN(const Reservations ended, reservations_.Ended());
  const Actor nobody;
  const ActingAs acting(nobody);
  for (const v1::Reservation& reservation : ended)
    NINES_RETURN_IF_ERROR(End(reservation, true));
  return absl::OkStatus();
}

absl::Status Books::Insert(std::span<const Entry> entries) {
  for (const Entry& entry : entries) {
    loads_.Charge(entry.reservation, 1);
    index_.Add(entry.reservation);
    first_hold_end_ = std::min(first_hold_end_, ExpiryOf(entry.reservation));
  }
  return reservations_.Insert(entries);
}

absl::Status Books::Erase(const v1::Reservation& reservation) {
  loads_.Charge(reservation, -1);
  NINES_RETURN_IF_ERROR(index_.Remove(reservation));
  return reservations_.Erase(reservation);
}

absl::Status Books::Add(const char* action, std::span<const Entry> entries) {
  Ids ids;
  std::vector<AuditedChange> records;
  for (const Entry& entry : entries) {
    ids.push_back(entry.reservation.id());
    records.push_back(Record(action, *snapshot_, entry.reservation));
  }
  // Others may have asked to be diverse from an earlier holder of the id.
  NINES_ASSIGN_OR_RETURN(const Ids tied, reservations_.TiedTo(ids));
  marked_.insert(tied.begin(), tied.end());
  NINES_RETURN_IF_ERROR(Insert(entries));
  return AuditAll(transaction_, records);
}

absl::Status Books::Confirm(v1::Reservation reservation) {
  reservation.set_state(v1::RESERVATION_STATE_CONFIRMED);
  reservation.clear_expire_time();
  NINES_RETURN_IF_ERROR(reservations_.Update(reservation));
  return Audit(transaction_, Record("confirm", *snapshot_, reservation));
}

absl::Status Books::Move(const v1::Reservation& from, const Entry& to) {
  NINES_RETURN_IF_ERROR(Erase(from));
  NINES_RETURN_IF_ERROR(Insert({&to, 1}));
  Mark(from.id());
  AuditedChange record = Record("reroute", *snapshot_, to.reservation);
  record.detail += "; before, on " + LinksOf(from);
  return Audit(transaction_, record);
}

absl::Status Books::End(const v1::Reservation& reservation, bool expired) {
  const std::string& id = reservation.id();
  NINES_RETURN_IF_ERROR(Erase(reservation));
  NINES_ASSIGN_OR_RETURN(Standings found, impairments_.FindAll({&id, 1}));
  const Standing standing = std::exchange(found[id], {});
  if (standing.kinds != 0) NINES_RETURN_IF_ERROR(impairments_.Set(found));
  if ((standing.kinds & Only(v1::IMPAIRMENT_DIVERSITY)) != 0) {
    NINES_ASSIGN_OR_RETURN(const Ids tied, reservations_.TiedTo({&id, 1}));
    marked_.insert(tied.begin(), tied.end());
    marked_.insert(reservation.request().diverse_from().begin(),
                   reservation.request().diverse_from().end());
  }
  if (expired || standing.kinds != 0) {
    v1::ReservationEvent event =
        Event(expired ? v1::RESERVATION_EVENT_KIND_EXPIRED
                      : v1::RESERVATION_EVENT_KIND_RELEASED,
              id);
    if (expired) *event.mutable_time() = reservation.expire_time();
    NINES_RETURN_IF_ERROR(events_.Append({std::move(event)}));
  }
  return Audit(transaction_,
               Record(expired ? "expire" : "release", *snapshot_, reservation));
}

absl::Status Books::ReleaseAll(const Ids& ids) {
  for (size_t i = 0; i < ids.size(); i += kBatch) {
    const auto some =
        std::span(ids).subspan(i, std::min(kBatch, ids.size() - i));
    NINES_ASSIGN_OR_RETURN(const Reservations batch,
                           reservations_.FindAll(some));
    NINES_ASSIGN_OR_RETURN(Standings standings, impairments_.FindAll(some));
    std::vector<AuditedChange> records;
    std::vector<v1::ReservationEvent> events;
    for (const v1::Reservation& reservation : batch) {
      loads_.Charge(reservation, -1);
      records.push_back(Record("release", *snapshot_, reservation));
      if (standings.contains(reservation.id()))
        events.push_back(
            Event(v1::RESERVATION_EVENT_KIND_RELEASED, reservation.id()));
    }
    for (auto& [id, standing] : standings) standing = {};
    NINES_RETURN_IF_ERROR(impairments_.Set(standings));
    NINES_RETURN_IF_ERROR(events_.Append(std::move(events)));
    NINES_RETURN_IF_ERROR(AuditAll(transaction_, records));
  }
  NINES_RETURN_IF_ERROR(reservations_.Clear());
  return index_.Clear();
}

absl::StatusOr<bool> Books::Charge() {
  NINES_RETURN_IF_ERROR(index_.Flush());
  NINES_ASSIGN_OR_RETURN(const std::vector<LoadChange> changes, loads_.Flush());
  bool room = true;
  Ids crossed;
  for (const LoadChange& change : changes) {
    assessor_.reset();
    load_changes_.push_back(change);
    const std::optional<LinkId> id = snapshot_->LinkWithId(change.link);
    if (!id) continue;
    const bool holds = Holds(snapshot_->link(*id), change.after);
    room = room && (holds || !change.charged);
    if (holds != Holds(snapshot_->link(*id), change.before) ||
        (!holds && change.charged))
      crossed.push_back(change.link);
  }
  NINES_RETURN_IF_ERROR(MarkUsersOf(crossed));
  return room;
}

absl::Status Books::MarkUsersOf(const Ids& links) {
  NINES_ASSIGN_OR_RETURN(const Ids users, index_.UsersOf(links));
  marked_.insert(users.begin(), users.end());
  return absl::OkStatus();
}

absl::Status Books::MarkAll(bool reindex) {
  if (reindex) NINES_RETURN_IF_ERROR(index_.Clear());
  for (std::string last;;) {
    NINES_ASSIGN_OR_RETURN(const Ids ids, reservations_.IdsAfter(last, kBatch));
    if (ids.empty()) return absl::OkStatus();
    last = ids.back();
    marked_.insert(ids.begin(), ids.end());
    if (!reindex) continue;
    NINES_ASSIGN_OR_RETURN(Reservations batch, reservations_.FindAll(ids));
    for (v1::Reservation& reservation : batch) {
      index_.Add(reservation);
      if (reservation.has_resolved()) continue;
      ResolveNames(*snapshot_, reservation);
      if (reservation.has_resolved())
        NINES_RETURN_IF_ERROR(reservations_.Update(reservation));
    }
  }
}

absl::Status Books::Settle(Cause cause, const Witness& witness) {
  NINES_RETURN_IF_ERROR(Charge().status());
  std::set<std::string> done;
  while (!marked_.empty()) {
    Ids ids;
    while (!marked_.empty() && ids.size() < kBatch) {
      ids.push_back(*marked_.begin());
      done.insert(marked_.extract(marked_.begin()));
    }
    Ids partners;
    NINES_RETURN_IF_ERROR(Recheck(ids, cause, witness, partners));
    for (const std::string& id : partners) {
      if (!done.contains(id)) Mark(id);
    }
  }
  return absl::OkStatus();
}

absl::Status Books::Recheck(const Ids& ids, Cause cause, const Witness& witness,
                            Ids& partners) {
  NINES_ASSIGN_OR_RETURN(Reservations batch, reservations_.FindAll(ids));
  NINES_ASSIGN_OR_RETURN(Standings stored, impairments_.FindAll(ids));
  CircuitSet circuits;
  NINES_RETURN_IF_ERROR(Assess(batch, &circuits));
  Standings changed;
  std::vector<v1::ReservationEvent> events;
  for (size_t i = 0; i < batch.size(); ++i) {
    v1::Reservation& now = batch[i];
    const Standing before = stored[now.id()];
    Standing after = Standing::Of(now);
    if (((before.kinds | after.kinds) & Only(v1::IMPAIRMENT_DIVERSITY)) != 0) {
      for (const CircuitSet::Partner& partner : circuits.PartnersOf(i))
        partners.push_back(circuits[partner.index].id);
    }
    if (after.digest != before.digest) {
      after.revision = cause != Cause::kBooking && after.WorseThan(before)
                           ? snapshot_->revision()
                           : before.revision;
      changed[now.id()] = after;
      v1::ReservationEvent& event = events.emplace_back(
          Event(after.kinds == 0 ? v1::RESERVATION_EVENT_KIND_RESTORED
                                 : v1::RESERVATION_EVENT_KIND_IMPAIRED,
                now.id()));
      event.set_unavailability(now.unavailability());
      *event.mutable_impairments() = now.impairments();
      *event.mutable_findings() = now.findings();
    }
    if (witness) witness(now, before, after);
  }
  if (cause == Cause::kPreview) return absl::OkStatus();
  NINES_RETURN_IF_ERROR(impairments_.Set(changed));
  return events_.Append(std::move(events));
}

v1::ReservationEvent Books::Event(v1::ReservationEventKind kind,
                                  const std::string& id) const {
  v1::ReservationEvent event;
  event.set_kind(kind);
  event.set_id(id);
  *event.mutable_time() = ToTimestamp(now_);
  event.set_revision(snapshot_->revision());
  return event;
}

}  // namespace nines
