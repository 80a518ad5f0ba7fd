// Reading reservations, ending them, and changing their topology. Making and
// moving them is in booking.cc.
#include "service/circuits/ledger.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/circuits/assessment.h"

namespace nines {

absl::Status Ledger::Read(const std::string& topology, const TableWork& work) {
  return database_.Read([&](Transaction& transaction) {
    ReservationTable table(transaction, topology, now_());
    return work(table);
  });
}

absl::Status Ledger::Write(const std::string& topology,
                           std::optional<uint32_t> revision,
                           const TableWork& work) {
  return database_.Write([&](Transaction& transaction) -> absl::Status {
    NINES_RETURN_IF_ERROR(Catalog::Lock(transaction, topology, revision));
    ReservationTable table(transaction, topology, now_());
    NINES_RETURN_IF_ERROR(table.Purge());
    return work(table);
  });
}

absl::StatusOr<Booked> Ledger::BookedFor(const Snapshot& snapshot,
                                         RouteSpecs specs) {
  Booked booked;
  const bool loads = std::ranges::any_of(
      specs, [](auto* spec) { return AsksForBandwidth(*spec); });
  const bool others = std::ranges::any_of(
      specs, [](auto* spec) { return !spec->diverse_from().empty(); });
  if (snapshot.info().name().empty() || (!loads && !others)) return booked;
  NINES_RETURN_IF_ERROR(Read(
      snapshot.info().name(), [&](ReservationTable& table) -> absl::Status {
        if (loads) {
          NINES_ASSIGN_OR_RETURN(booked.loads, table.ReadLoads());
        }
        for (const v1::RouteSpec* spec : specs)
          NINES_RETURN_IF_ERROR(table.AddAvoided(*spec, booked));
        return absl::OkStatus();
      }));
  return booked;
}

absl::StatusOr<v1::Reservation> Ledger::Confirm(const std::string& topology,
                                                const std::string& id) {
  NINES_RETURN_IF_ERROR(
      Write(topology, {}, [&](ReservationTable& table) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(ReservationTable::Entry entry, table.Get(id));
        if (entry.reservation.state() == v1::RESERVATION_STATE_CONFIRMED)
          return absl::OkStatus();
        NINES_RETURN_IF_ERROR(table.Erase(entry.reservation));
        entry.reservation.set_state(v1::RESERVATION_STATE_CONFIRMED);
        entry.reservation.clear_expire_time();
        NINES_RETURN_IF_ERROR(table.Insert(entry));
        return table.Note("confirm", entry.reservation);
      }));
  return Get(topology, id);
}

absl::StatusOr<bool> Ledger::Release(const std::string& topology,
                                     const std::string& id) {
  bool released = false;
  NINES_RETURN_IF_ERROR(
      Write(topology, {}, [&](ReservationTable& table) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(const auto entry, table.Find(id));
        released = entry.has_value();
        if (!released) return absl::OkStatus();
        NINES_RETURN_IF_ERROR(table.Erase(entry->reservation));
        return table.Note("release", entry->reservation);
      }));
  return released;
}

absl::StatusOr<v1::Reservation> Ledger::Get(const std::string& topology,
                                            const std::string& id) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot, catalog_.Get(topology));
  ReservationTable::Entry entry;
  NINES_RETURN_IF_ERROR(
      Read(topology, [&](ReservationTable& table) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(entry, table.Get(id));
        NINES_ASSIGN_OR_RETURN(const Loads loads, table.ReadLoads());
        Assess(*snapshot, loads, entry.reservation);
        return absl::OkStatus();
      }));
  return std::move(entry.reservation);
}

absl::StatusOr<v1::ListReservationsResponse> Ledger::List(
    const v1::ListReservationsRequest& request) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Get(request.topology()));
  v1::ListReservationsResponse response;
  Loads loads;
  NINES_RETURN_IF_ERROR(
      Read(request.topology(), [&](ReservationTable& table) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(response, table.List(request));
        NINES_ASSIGN_OR_RETURN(loads, table.ReadLoads());
        return absl::OkStatus();
      }));
  for (v1::Reservation& reservation : *response.mutable_reservations())
    Assess(*snapshot, loads, reservation);
  return response;
}

absl::StatusOr<v1::PatchTopologyResponse> Ledger::Replace(
    const std::string& name, const v1::Topology& topology,
    std::optional<uint32_t> expected_revision, bool force) {
  v1::PatchTopologyResponse response;
  NINES_ASSIGN_OR_RETURN(
      const SnapshotPtr stored,
      catalog_.Put(name, topology, expected_revision,
                   [&](Transaction& transaction, const Snapshot* before,
                       const Snapshot* after) {
                     ReservationTable table(transaction, name, now_());
                     return ReviewChange(before, *after, force, table,
                                         response);
                   }));
  *response.mutable_info() = stored->info();
  return response;
}

absl::StatusOr<v1::DeleteTopologyResponse> Ledger::Delete(
    const std::string& name, std::optional<uint32_t> expected_revision,
    bool force) {
  v1::DeleteTopologyResponse response;
  NINES_RETURN_IF_ERROR(catalog_.Delete(
      name, expected_revision,
      [&](Transaction& transaction, const Snapshot*,
          const Snapshot*) -> absl::Status {
        ReservationTable table(transaction, name, now_());
        NINES_RETURN_IF_ERROR(table.Purge());
        NINES_ASSIGN_OR_RETURN(const std::vector<v1::Reservation> reservations,
                               table.All());
        if (!reservations.empty() && !force) {
          return Error(v1::ERROR_REASON_IN_USE, "topology ", Quote(name),
                       " has ", Count(reservations.size(), "reservation"),
                       "; release them, or force the deletion");
        }
        for (const v1::Reservation& reservation : reservations) {
          NINES_RETURN_IF_ERROR(table.Erase(reservation));
          NINES_RETURN_IF_ERROR(table.Note("release", reservation));
          response.add_released_reservations(reservation.id());
        }
        return absl::OkStatus();
      }));
  return response;
}

}  // namespace nines
