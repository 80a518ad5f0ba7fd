// Reservations, and the changes of a topology that must respect them. Safe for
// any number of threads.
//
// No search runs inside a transaction. A booking is computed on what was last
// read, and committed only if the topology's revision, the reservations that it
// must avoid and the room on its links still allow it. If they do not, another
// caller has won, and the booking is computed again.
#pragma once

#include <functional>

#include "core/model/control.h"
#include "service/circuits/tables/reservation_table.h"
#include "service/topology/catalog.h"

namespace nines {

class Ledger final : public Bookings {
 public:
  // `now` gives microseconds since 1970.
  Ledger(Database& database, Catalog& catalog,
         std::function<int64_t()> now = NowMicros)
      : database_(database), catalog_(catalog), now_(std::move(now)) {}

  absl::StatusOr<Booked> BookedFor(const Snapshot& snapshot,
                                   RouteSpecs specs) override;

  absl::StatusOr<v1::ReserveBatchResponse> Reserve(
      const v1::ReserveBatchRequest& request, const Control& control);
  absl::StatusOr<v1::RerouteReservationResponse> Reroute(
      const std::string& topology, const std::string& id,
      const Control& control);
  absl::StatusOr<v1::Reservation> Confirm(const std::string& topology,
                                          const std::string& id);
  // False if there was none.
  absl::StatusOr<bool> Release(const std::string& topology,
                               const std::string& id);
  absl::StatusOr<v1::Reservation> Get(const std::string& topology,
                                      const std::string& id);
  absl::StatusOr<v1::ListReservationsResponse> List(
      const v1::ListReservationsRequest& request);

  absl::StatusOr<v1::PatchTopologyResponse> Replace(
      const std::string& name, const v1::Topology& topology,
      std::optional<uint32_t> expected_revision, bool force);
  absl::StatusOr<v1::DeleteTopologyResponse> Delete(
      const std::string& name, std::optional<uint32_t> expected_revision,
      bool force);

 private:
  using TableWork = std::function<absl::Status(ReservationTable&)>;

  absl::Status Read(const std::string& topology, const TableWork& work);
  // With `revision`, a conflict unless the topology is still at it.
  absl::Status Write(const std::string& topology,
                     std::optional<uint32_t> revision, const TableWork& work);
  absl::StatusOr<v1::ReserveBatchResponse> TryReserve(
      const v1::ReserveBatchRequest& request, const Control& control);
  absl::StatusOr<v1::RerouteReservationResponse> TryReroute(
      const std::string& topology, const std::string& id,
      const Control& control);

  Database& database_;
  Catalog& catalog_;
  std::function<int64_t()> now_;
};

}  // namespace nines
