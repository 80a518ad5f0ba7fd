// The stored topologies, and a cache of their snapshots. Safe for any number of
// threads.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "service/store/audit.h"
#include "service/store/patient_mutex.h"
#include "service/store/sql.h"
#include "service/topology/snapshot.h"

namespace nines {

// `current` is zero if the topology does not exist.
absl::Status RevisionMismatch(const std::string& name, uint32_t current,
                              uint32_t expected);

// Stamped with the present time.
v1::TopologyInfo NewInfo(const std::string& name, uint32_t revision,
                         const v1::Topology& topology);
// Whether the failure to get a topology leaves it free to be replaced.
inline bool Unreadable(const absl::Status& status) {
  return absl::IsDataLoss(status) || absl::IsInvalidArgument(status);
}

class Catalog {
 public:
  static constexpr int kKeptRevisions = 10;
  // The least recently used snapshots go when the cache is estimated above
  // this.
  static constexpr size_t kCacheBytes = size_t{1} << 30;

  // Runs in the transaction that changes a topology, and may veto the change.
  // `before` is null if there was none that could be read.
  using Guard = std::function<absl::Status(
      Transaction&, const SnapshotPtr& before, const SnapshotPtr& after)>;

  struct Resolved {
    SnapshotPtr snapshot;
    // If the store is away: since this was last known to be the newest.
    std::optional<double> stale_seconds{};
    // Whether a newer revision is known of, which could not be loaded.
    bool replaced = false;
  };

  // If the store is shared, a thread keeps the cache abreast of the other
  // servers' changes, so that what it holds is recent when the store goes away.
  explicit Catalog(Database& database);

  // Zero for the newest revision.
  absl::StatusOr<SnapshotPtr> Get(const std::string& name,
                                  uint32_t revision = 0);
  absl::StatusOr<SnapshotPtr> Resolve(const v1::TopologyRef& reference);
  // The same, but with the cache's revision if the store fails, or does not
  // answer in a small part of the thread's patience.
  absl::StatusOr<Resolved> ResolveOrStale(const v1::TopologyRef& reference);
  absl::StatusOr<v1::ListTopologiesResponse> List(
      const v1::ListTopologiesRequest& request);

  // Makes no new revision if the newest has the same content. Otherwise its
  // audit record has the changes and the detail of `described`.
  absl::StatusOr<SnapshotPtr> Put(const std::string& name,
                                  v1::Topology topology,
                                  std::optional<uint32_t> expected_revision,
                                  const Guard& guard,
                                  const AuditedChange& described);
  absl::Status Delete(const std::string& name,
                      std::optional<uint32_t> expected_revision,
                      const Database::Work& guard);

  // Until `write` returns false, a stop request, or an error such as the
  // topology's deletion.
  absl::Status Watch(const std::string& name, uint32_t after,
                     const std::stop_token& stop,
                     const std::function<bool(const v1::TopologyInfo&)>& write);

  // The newest as the transaction sees it; an error if there is none.
  static absl::StatusOr<uint32_t> Revision(Transaction& transaction,
                                           const std::string& name);
  // Keeps a topology as it is until the transaction ends. An error if it does
  // not exist, or is not at the expected revision.
  static absl::Status Lock(Transaction& transaction, const std::string& name,
                           std::optional<uint32_t> expected_revision);

 private:
  struct Cached {
    SnapshotPtr snapshot;
    uint64_t last_used = 0;
    // When it was last known to be the newest, and whether it is known not to
    // be.
    Clock::time_point confirmed{};
    bool replaced = false;
  };

  absl::StatusOr<SnapshotPtr> Load(const std::string& name, uint32_t revision);
  // These two with `update_mutex_` held.
  absl::StatusOr<SnapshotPtr> Newest(const std::string& name);
  absl::StatusOr<SnapshotPtr> Reload(const std::string& name);
  // What the cache has, or null. Another replica may have replaced it.
  SnapshotPtr Remembered(const std::string& name);
  absl::StatusOr<bool> IsNewest(const SnapshotPtr& cached);
  // Notes what the store had as its newest when it was `asked`: a row that
  // starts with the info, or null. Returns whether that is `cached`.
  bool Learn(const SnapshotPtr& cached, const Row* newest,
             Clock::time_point asked);
  // `snapshot` was the newest at `confirmed` or later. Null to forget.
  void Remember(const std::string& name, const SnapshotPtr& snapshot,
                Clock::time_point confirmed);
  void KeepAbreast(const std::stop_token& stop);
  absl::Status Refresh();

  Database& database_;
  // Held from a change or a load until the cache has it, which keeps the cache
  // in the store's order. Never taken by a call that the cache can serve.
  PatientMutex update_mutex_;
  std::mutex cache_mutex_;
  std::map<std::string, Cached, std::less<>> newest_;
  uint64_t clock_ = 0;
  std::jthread refresher_;
};

}  // namespace nines
