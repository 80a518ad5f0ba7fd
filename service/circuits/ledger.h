// Reservations, and the changes of a topology that must respect them. Safe for
// any number of threads.
//
// No search runs inside a transaction. A booking is computed on what was last
// read, and committed only if the topology's revision, the reservations that it
// must avoid and the room on its links still allow it. If they do not, another
// caller has won, and the booking is computed again.
#pragma once

#include <algorithm>
#include <functional>

#include "core/model/control.h"
#include "service/base/status.h"
#include "service/circuits/books.h"
#include "service/circuits/tables/load_cache.h"
#include "service/topology/catalog.h"

namespace nines {

// A put, a patch or a sync.
struct TopologyChange {
  enum class Kind { kPut, kPatch, kSync };

  const std::string& name;
  // For a patch, as it has made it.
  const v1::Topology& topology;
  std::optional<uint32_t> expected_revision{};
  bool force = false;
  Kind kind = Kind::kPut;
  // As in a patch's request.
  int page_size = 0;
  bool preview = false;
  // Give the impaired reservations nothing but their ids.
  bool ids_only = false;
};

class Ledger final : public Bookings {
 public:
  using Work = std::function<absl::Status(Books&)>;

  // `now` gives microseconds since 1970.
  Ledger(Database& database, Catalog& catalog,
         std::function<int64_t()> now = NowMicros)
      : database_(database), catalog_(catalog), now_(std::move(now)) {}

  int64_t Now() const { return now_(); }
  Ledger* ledger() override { return this; }
  // The books, with the revision that goes with them.
  absl::Status Read(const std::string& topology, const Work& work);
  // A conflict unless the snapshot is still the newest. Purges before `work`,
  // and settles after it.
  absl::Status Write(const SnapshotPtr& snapshot, const Work& work);
  // The same on whichever revision is the newest.
  absl::Status WriteNewest(const std::string& topology, const Work& work);
  // For a repeated call that has only read that its change is made. The first
  // call's commit may not have reached the standby, and a failover would then
  // lose what the repeat acknowledges. This runs `check`, which must find the
  // change again, in a Write, whose commit waits for all that came before it.
  absl::Status AwaitStandby(const SnapshotPtr& snapshot, const Work& check) {
    return database_.shared() ? Write(snapshot, check) : absl::OkStatus();
  }
  // Sets the loads and time slots of `booked`, in a transaction that has not
  // changed them.
  absl::Status ReadOccupancy(Transaction& transaction, const Snapshot& snapshot,
                             Booked& booked);
  // Ends the holds that are over, and checks the reservations that come from an
  // earlier format. A server does so when it starts, and then often.
  absl::Status KeepUp();

  absl::StatusOr<Booked> BookedFor(const Snapshot& snapshot,
                                   RouteSpecs specs) override;
  absl::StatusOr<v1::Reservation> Get(const std::string& topology,
                                      const std::string& id);
  absl::StatusOr<v1::Reservation> Confirm(const std::string& topology,
                                          const std::string& id);
  // False if there was none.
  absl::StatusOr<bool> Release(const std::string& topology,
                               const std::string& id);

  // In booking.cc.
  absl::StatusOr<v1::ReserveBatchResponse> Reserve(
      const v1::ReserveBatchRequest& request, const Control& control);
  // In moves/reroute.cc. The second takes the best route.
  absl::StatusOr<v1::RerouteReservationResponse> Reroute(
      const v1::RerouteReservationRequest& request, const Control& control);
  absl::StatusOr<v1::RerouteReservationResponse> Reroute(
      const std::string& topology, const std::string& id,
      const Control& control) {
    v1::RerouteReservationRequest request;
    request.set_topology(topology);
    request.set_id(id);
    return Reroute(request, control);
  }

  // In listing.cc. Watch goes on until `write` returns false, a stop request,
  // or an error such as the topology's deletion.
  absl::StatusOr<v1::ListReservationsResponse> List(
      const v1::ListReservationsRequest& request);
  absl::Status Watch(
      const v1::WatchReservationsRequest& request, const std::stop_token& stop,
      const std::function<bool(const v1::ReservationEvent&)>& write);

  // In changes.cc.
  absl::StatusOr<v1::PatchTopologyResponse> Change(
      const TopologyChange& change);
  absl::StatusOr<v1::PatchTopologyResponse> Replace(
      const std::string& name, const v1::Topology& topology,
      std::optional<uint32_t> expected_revision, bool force) {
    return Change({name, topology, expected_revision, force});
  }
  absl::StatusOr<v1::DeleteTopologyResponse> Delete(
      const std::string& name, std::optional<uint32_t> expected_revision,
      bool force);

 private:
  // Is given the way to work on the books, within the transaction that it runs.
  using Opener = std::function<absl::Status(Transaction&, const SnapshotPtr&,
                                            const Work&)>;

  // Purges, settles, and tells the cache and the watchers of what `transact`
  // does through its argument.
  absl::Status Transact(
      const std::string& topology,
      const std::function<absl::Status(const Opener&)>& transact);
  // Nullopt if another change came first.
  absl::StatusOr<std::optional<v1::PatchTopologyResponse>> TryChange(
      const TopologyChange& change);

  Database& database_;
  Catalog& catalog_;
  std::function<int64_t()> now_;
  LoadCache cache_;
};

// Another caller has changed what an attempt was based on.
inline absl::Status Conflict() {
  return Error(v1::ERROR_REASON_REVISION_MISMATCH,
               "other changes kept coming first; try again");
}

// Whether two readings have the same reservations and works.
inline bool Unchanged(const Booked& a, const Booked& b) {
  return a.outages == b.outages &&
         std::ranges::equal(a.reservations, b.reservations,
                            [](const auto& first, const auto& second) {
                              return Fingerprint(first.second) ==
                                     Fingerprint(second.second);
                            });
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

}  // namespace nines
