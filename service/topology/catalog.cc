#include "service/topology/catalog.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/store/batch.h"
#include "service/store/page.h"
#include "service/store/readers_gate.h"

namespace nines {
namespace {

// How long a call that would take a stale answer waits to hear whether it need
// not: far above a sound store's time, even under load.
constexpr std::chrono::seconds kWaitBeforeStale(1);
// The same for loading a newer revision, which may be large.
constexpr std::chrono::seconds kLoadBeforeStale(10);
// A rush of changes makes a replica that is not asked load only some of them.
constexpr std::chrono::milliseconds kLeastBetweenRefreshes(250);
// Without a change too, so that a stale answer's age is about the outage's.
constexpr std::chrono::seconds kMostBetweenRefreshes(5);

struct Head {
  uint32_t last_revision = 0;
  bool exists = false;

  uint32_t current() const { return exists ? last_revision : 0; }
  absl::Status Expect(const std::string& name,
                      std::optional<uint32_t> expected) const {
    return expected && *expected != current()
               ? RevisionMismatch(name, current(), *expected)
               : absl::OkStatus();
  }
};

absl::Status NoSuchTopology(const std::string& name) {
  return Error(v1::ERROR_REASON_NOT_FOUND, "no topology is stored as ",
               Quote(name));
}

absl::Status CheckStrict(const v1::TopologyRef& reference,
                         const Snapshot& snapshot) {
  const auto& warnings = snapshot.topology().import_warnings();
  if (!reference.strict() || warnings.empty()) return absl::OkStatus();
  return BadFile("--strict refuses a topology that was read with ",
                 Count(warnings.size(), "warning"),
                 ", the first: ", warnings[0]);
}

// Runs `work` for at most so long, and for a quarter of the thread's patience,
// which leaves the rest for the search.
template <class Work>
auto Briefly(Clock::duration most, Work work) {
  Patience patience = CurrentPatience();
  const Clock::time_point now = Clock::now();
  patience.deadline = now + std::min(most, (patience.deadline - now) / 4);
  const WithPatience brief(std::move(patience));
  return work();
}

bool StoreIsAway(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         ReasonOf(status) == v1::ERROR_REASON_OVERLOADED;
}

// Writing the row, even unchanged, locks it until the transaction ends.
absl::StatusOr<Head> LockHead(Transaction& transaction, const std::string& name,
                              std::optional<uint32_t> expected) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction.Query(
          "INSERT INTO topologies (name, revision, deleted) VALUES ($1, 0, 1) "
          "ON CONFLICT (name) DO UPDATE SET deleted = topologies.deleted "
          "RETURNING revision, deleted",
          {name}));
  const Head head = {static_cast<uint32_t>(rows[0].Int(0)),
                     rows[0].Int(1) == 0};
  NINES_RETURN_IF_ERROR(head.Expect(name, expected));
  return head;
}

// The newest revision's info, if it has this content and is at most one step
// past `expected`: a repeat of the call that stored it then succeeds too.
absl::StatusOr<std::optional<v1::TopologyInfo>> FindSame(
    Transaction& transaction, const std::string& name, const Blob& content,
    std::optional<uint32_t> expected) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction.Query(
          "SELECT info FROM revisions JOIN topologies USING (name, revision) "
          "WHERE name = $1 AND topology = $2",
          {name, content}));
  if (rows.empty()) return std::nullopt;
  v1::TopologyInfo info;
  NINES_RETURN_IF_ERROR(rows[0].Unseal(0, info));
  if (!expected || *expected == info.revision() ||
      *expected + 1 == info.revision()) {
    return info;
  }
  if (*expected != 0) return std::nullopt;
  // One step past none is the first revision since a deletion.
  NINES_ASSIGN_OR_RETURN(
      const int64_t kept,
      transaction.Number("SELECT count(*) FROM revisions WHERE name = $1",
                         {name}));
  return kept == 1 ? std::optional(info) : std::nullopt;
}

absl::Status AddRevision(Transaction& transaction, const v1::TopologyInfo& info,
                         const Blob& content, AuditedChange record) {
  const std::string& name = info.name();
  const int64_t revision = info.revision();
  NINES_RETURN_IF_ERROR(transaction.Execute(
      "UPDATE topologies SET revision = $2, deleted = 0 WHERE name = $1",
      {name, revision}));
  NINES_RETURN_IF_ERROR(transaction.Execute(
      "DELETE FROM revisions WHERE name = $1 AND revision <= $2",
      {name, revision - Catalog::kKeptRevisions}));
  NINES_RETURN_IF_ERROR(
      transaction.Execute("INSERT INTO revisions VALUES ($1, $2, $3, $4)",
                          {name, revision, Seal(info), content}));
  NINES_RETURN_IF_ERROR(transaction.Announce(Topic::kTopologies));
  record.detail = absl::StrCat(
      "revision ", revision, record.detail.empty() ? "" : ": ", record.detail);
  return Audit(transaction, record);
}

}  // namespace

v1::TopologyInfo NewInfo(const std::string& name, uint32_t revision,
                         const v1::Topology& topology) {
  v1::TopologyInfo info;
  info.set_name(name);
  info.set_revision(revision);
  info.set_node_count(topology.nodes_size());
  info.set_link_count(topology.links_size());
  info.set_srlg_count(topology.srlgs_size());
  *info.mutable_update_time() = ToTimestamp(NowMicros());
  return info;
}

absl::Status RevisionMismatch(const std::string& name, uint32_t current,
                              uint32_t expected) {
  return Error(v1::ERROR_REASON_REVISION_MISMATCH, "topology ", Quote(name),
               current > 0 ? absl::StrCat(" is at revision ", current)
                           : " does not exist",
               ", but revision ", expected, " was expected; read it again");
}

Catalog::Catalog(Database& database) : database_(database) {
  if (!database.shared()) return;
  refresher_ =
      std::jthread([this](const std::stop_token& stop) { KeepAbreast(stop); });
}

void Catalog::KeepAbreast(const std::stop_token& stop) {
  const WithPatience patience({.stop = stop});
  const ChangeSignal& changed = database_.signal(Topic::kTopologies);
  while (!stop.stop_requested()) {
    const uint64_t version = changed.version();
    // No call relies on it, and the readiness check reports the store's faults.
    Refresh().IgnoreError();
    Pause(kLeastBetweenRefreshes, stop);
    changed.WaitFor(version, stop, kMostBetweenRefreshes);
  }
}

absl::Status Catalog::Refresh() {
  std::vector<std::string> names;
  std::vector<SnapshotPtr> held;
  {
    const std::lock_guard lock(cache_mutex_);
    for (const auto& [name, cached] : newest_) {
      names.push_back(name);
      held.push_back(cached.snapshot);
    }
  }
  if (names.empty()) return absl::OkStatus();
  const Clock::time_point asked = Clock::now();
  NINES_ASSIGN_OR_RETURN(
      const Rows rows, database_.Fetch([&](Transaction& transaction) {
        return QueryKeys(transaction,
                         "SELECT info, name FROM revisions JOIN topologies "
                         "USING (name, revision) WHERE name IN (*)",
                         {}, names);
      }));
  std::map<std::string, const Row*> heads;
  for (const Row& row : rows) heads[row.Text(1)] = &row;
  // All that is known is noted before the first load, which may fail.
  std::erase_if(held, [&](const SnapshotPtr& cached) {
    const Row* head = heads[cached->info().name()];
    return Learn(cached, head, asked) || head == nullptr;
  });
  for (const SnapshotPtr& replaced : held) {
    const std::string& name = replaced->info().name();
    NINES_ASSIGN_OR_RETURN(const PatientMutex::Held lock, update_mutex_.Take());
    if (Remembered(name) != replaced) continue;
    if (absl::Status status = Reload(name).status(); StoreIsAway(status))
      return status;
  }
  return absl::OkStatus();
}

SnapshotPtr Catalog::Remembered(const std::string& name) {
  const std::lock_guard lock(cache_mutex_);
  const auto found = newest_.find(name);
  if (found == newest_.end()) return nullptr;
  found->second.last_used = ++clock_;
  return found->second.snapshot;
}

absl::StatusOr<bool> Catalog::IsNewest(const SnapshotPtr& cached) {
  if (cached == nullptr) return false;
  if (!database_.shared()) return true;
  // A notification could come after a caller who has just made the change.
  const Clock::time_point asked = Clock::now();
  NINES_ASSIGN_OR_RETURN(
      const Rows head,
      database_.Peek("SELECT info FROM revisions JOIN topologies USING (name, "
                     "revision) WHERE name = $1",
                     {cached->info().name()}));
  return Learn(cached, head.empty() ? nullptr : head.data(), asked);
}

bool Catalog::Learn(const SnapshotPtr& cached, const Row* newest,
                    Clock::time_point asked) {
  // By the whole info, since a restored store may give a number anew.
  const Blob* info =
      newest == nullptr ? nullptr : std::get_if<Blob>(newest->cells().data());
  const bool same =
      info != nullptr && info->bytes == Seal(cached->info()).bytes;
  const std::lock_guard lock(cache_mutex_);
  const auto found = newest_.find(cached->info().name());
  if (found == newest_.end() || found->second.snapshot != cached) return same;
  if (newest == nullptr) {
    newest_.erase(found);
  } else if (same) {
    found->second.confirmed = std::max(found->second.confirmed, asked);
  } else {
    found->second.replaced = true;
  }
  return same;
}

void Catalog::Remember(const std::string& name, const SnapshotPtr& snapshot,
                       Clock::time_point confirmed) {
  std::vector<SnapshotPtr> dropped;  // Freed after the lock is.
  const std::lock_guard lock(cache_mutex_);
  dropped.push_back(
      std::exchange(newest_[name], {snapshot, ++clock_, confirmed}).snapshot);
  if (snapshot == nullptr) newest_.erase(name);
  database_.signal(Topic::kTopologies).Notify();
  size_t bytes = 0;
  for (const auto& [key, cached] : newest_)
    bytes += cached.snapshot->EstimatedBytes();
  while (bytes > kCacheBytes && newest_.size() > 1) {
    const auto oldest = std::ranges::min_element(
        newest_, {}, [](const auto& entry) { return entry.second.last_used; });
    bytes -= dropped.emplace_back(oldest->second.snapshot)->EstimatedBytes();
    newest_.erase(oldest);
  }
}

absl::StatusOr<SnapshotPtr> Catalog::Load(const std::string& name,
                                          uint32_t revision) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      database_.Peek("SELECT info, topology FROM revisions WHERE name = $1 AND "
                     "$2 IN (0, revision) ORDER BY revision DESC LIMIT 1",
                     {name, int64_t{revision}}));
  if (rows.empty() && revision == 0) return NoSuchTopology(name);
  if (rows.empty()) {
    return Error(v1::ERROR_REASON_NOT_FOUND, "topology ", Quote(name),
                 " has no revision ", revision, "; the last ", kKeptRevisions,
                 " are kept");
  }
  v1::TopologyInfo info;
  v1::Topology topology;
  NINES_RETURN_IF_ERROR(rows[0].Unseal(0, info));
  NINES_RETURN_IF_ERROR(rows[0].Unseal(1, topology));
  NINES_ASSIGN_OR_RETURN(
      std::shared_ptr<Snapshot> snapshot,
      Snapshot::Create(std::move(topology), revision == 0
                                                ? Snapshot::Use::kManyRequests
                                                : Snapshot::Use::kOneRequest));
  snapshot->set_info(std::move(info));
  return snapshot;
}

absl::StatusOr<SnapshotPtr> Catalog::Get(const std::string& name,
                                         uint32_t revision) {
  SnapshotPtr cached = Remembered(name);
  NINES_ASSIGN_OR_RETURN(const bool newest, IsNewest(cached));
  if (newest && (revision == 0 || revision == cached->revision()))
    return cached;
  NINES_RETURN_IF_ERROR(CheckName("the topology's name", name));
  if (revision != 0) return Load(name, revision);
  // Changes wait for this mutex, so its holder does not queue among readers.
  const auto holding = [&](auto work) -> absl::StatusOr<SnapshotPtr> {
    NINES_ASSIGN_OR_RETURN(const PatientMutex::Held lock, update_mutex_.Take());
    const AsReader urgent(false);
    return work();
  };
  bool loaded = false;
  NINES_ASSIGN_OR_RETURN(SnapshotPtr latest,
                         holding([&]() -> absl::StatusOr<SnapshotPtr> {
                           SnapshotPtr now = Remembered(name);
                           loaded = now == cached;
                           return loaded ? Reload(name) : now;
                         }));
  if (loaded) return latest;
  // The cache has moved on meanwhile, as it does for all who met one change.
  // They look again side by side.
  NINES_ASSIGN_OR_RETURN(const bool current, IsNewest(latest));
  if (current) return latest;
  return holding([&] { return Newest(name); });
}

absl::StatusOr<SnapshotPtr> Catalog::Reload(const std::string& name) {
  const Clock::time_point asked = Clock::now();
  absl::StatusOr<SnapshotPtr> snapshot = Load(name, 0);
  if (snapshot.ok()) {
    Remember(name, *snapshot, asked);
  } else if ((absl::IsNotFound(snapshot.status()) ||
              Unreadable(snapshot.status())) &&
             Remembered(name) != nullptr) {
    Remember(name, nullptr, asked);
  }
  return snapshot;
}

absl::StatusOr<SnapshotPtr> Catalog::Newest(const std::string& name) {
  const SnapshotPtr cached = Remembered(name);
  NINES_ASSIGN_OR_RETURN(const bool newest, IsNewest(cached));
  return newest ? cached : Reload(name);
}

absl::StatusOr<SnapshotPtr> Catalog::Resolve(const v1::TopologyRef& reference) {
  if (reference.has_inline_topology() && reference.revision() != 0)
    return BadRequest("only a stored topology has revisions");
  SnapshotPtr snapshot;
  if (reference.has_inline_topology()) {
    NINES_ASSIGN_OR_RETURN(snapshot,
                           Snapshot::Create(reference.inline_topology(),
                                            Snapshot::Use::kOneRequest));
  } else {
    NINES_ASSIGN_OR_RETURN(snapshot,
                           Get(reference.name(), reference.revision()));
  }
  NINES_RETURN_IF_ERROR(CheckStrict(reference, *snapshot));
  return snapshot;
}

absl::StatusOr<Catalog::Resolved> Catalog::ResolveOrStale(
    const v1::TopologyRef& reference) {
  const auto serves = [&](const SnapshotPtr& snapshot) {
    return snapshot != nullptr &&
           (reference.revision() == 0 ||
            reference.revision() == snapshot->revision());
  };
  const auto resolve = [&] { return Resolve(reference); };
  absl::StatusOr<SnapshotPtr> fresh = Remembered(reference.name());
  if (!serves(*fresh)) {
    fresh = resolve();
  } else if (const absl::StatusOr<bool> newest =
                 Briefly(kWaitBeforeStale, [&] { return IsNewest(*fresh); });
             !newest.ok()) {
    fresh = newest.status();
  } else if (!*newest) {
    fresh = Briefly(kLoadBeforeStale, resolve);
  }
  Resolved resolved;
  if (StoreIsAway(fresh.status())) {
    // Looked up anew: it may have been replaced or deleted during the wait.
    const std::lock_guard lock(cache_mutex_);
    const auto found = newest_.find(reference.name());
    if (found == newest_.end() || !serves(found->second.snapshot)) {
      return At(
          absl::StrCat("no stale answer, since this server does not hold ",
                       reference.revision() == 0 ? "" : "that revision of ",
                       Quote(reference.name())),
          fresh.status());
    }
    const Cached& held = found->second;
    resolved = {held.snapshot, SecondsSince(held.confirmed), held.replaced};
  } else {
    NINES_ASSIGN_OR_RETURN(resolved.snapshot, std::move(fresh));
  }
  NINES_RETURN_IF_ERROR(CheckStrict(reference, *resolved.snapshot));
  return resolved;
}

absl::StatusOr<v1::ListTopologiesResponse> Catalog::List(
    const v1::ListTopologiesRequest& request) {
  v1::ListTopologiesResponse response;
  NINES_RETURN_IF_ERROR(
      database_.Read([&](Transaction& transaction) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(
            const Rows rows,
            ReadPage(transaction,
                     "SELECT name, info FROM revisions JOIN topologies USING "
                     "(name, revision) "
                     "WHERE name > $1 ORDER BY name LIMIT $2",
                     {request.page_token()}, request, response));
        for (const Row& row : rows)
          NINES_RETURN_IF_ERROR(row.Unseal(1, *response.add_topologies()));
        return absl::OkStatus();
      }));
  return response;
}

absl::StatusOr<SnapshotPtr> Catalog::Put(
    const std::string& name, v1::Topology topology,
    std::optional<uint32_t> expected_revision, const Guard& guard,
    const AuditedChange& described) {
  NINES_RETURN_IF_ERROR(CheckName("the topology's name", name));
  NINES_ASSIGN_OR_RETURN(
      std::shared_ptr<Snapshot> snapshot,
      Snapshot::Create(std::move(topology), Snapshot::Use::kManyRequests));
  const Blob content = Seal(snapshot->topology());
  NINES_ASSIGN_OR_RETURN(const PatientMutex::Held lock, update_mutex_.Take());
  const Clock::time_point start = Clock::now();
  // If the head disagrees twice without moving, no other server is the cause.
  std::optional<uint32_t> last_head;
  for (bool overtaken = true; overtaken;) {
    const absl::StatusOr<SnapshotPtr> before = Newest(name);
    const bool unreadable = Unreadable(before.status());
    if (!before.ok() && !unreadable && !absl::IsNotFound(before.status()))
      return before.status();
    NINES_RETURN_IF_ERROR(
        database_.Write([&](Transaction& transaction) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(const Head head,
                                 LockHead(transaction, name, {}));
          overtaken =
              !unreadable &&
              head.current() != (before.ok() ? (*before)->revision() : 0) &&
              head.current() != last_head;
          last_head = head.current();
          if (overtaken) return absl::OkStatus();
          NINES_ASSIGN_OR_RETURN(
              const auto same,
              FindSame(transaction, name, content, expected_revision));
          if (!same)
            NINES_RETURN_IF_ERROR(head.Expect(name, expected_revision));
          snapshot->set_info(same.value_or(
              NewInfo(name, head.last_revision + 1, snapshot->topology())));
          NINES_RETURN_IF_ERROR(
              guard(transaction, before.value_or(nullptr), snapshot));
          return same ? absl::OkStatus()
                      : AddRevision(transaction, snapshot->info(), content,
                                    described);
        }));
  }
  Remember(name, snapshot, start);
  return snapshot;
}

absl::StatusOr<uint32_t> Catalog::Revision(Transaction& transaction,
                                           const std::string& name) {
  NINES_ASSIGN_OR_RETURN(
      const int64_t revision,
      transaction.Number(
          "SELECT revision FROM topologies WHERE name = $1 AND deleted = 0",
          {name}));
  if (revision == 0) return NoSuchTopology(name);
  return static_cast<uint32_t>(revision);
}

absl::Status Catalog::Lock(Transaction& transaction, const std::string& name,
                           std::optional<uint32_t> expected_revision) {
  NINES_ASSIGN_OR_RETURN(const Head head,
                         LockHead(transaction, name, expected_revision));
  return head.exists ? absl::OkStatus() : NoSuchTopology(name);
}

absl::Status Catalog::Watch(
    const std::string& name, uint32_t after, const std::stop_token& stop,
    const std::function<bool(const v1::TopologyInfo&)>& write) {
  const ChangeSignal& changed = database_.signal(Topic::kTopologies);
  while (!stop.stop_requested()) {
    const uint64_t version = changed.version();
    const SnapshotPtr cached = Remembered(name);
    NINES_ASSIGN_OR_RETURN(
        const Rows rows, database_.Peek("SELECT revision, info FROM revisions "
                                        "WHERE name = $1 ORDER BY revision",
                                        {name}));
    if (rows.empty() && cached != nullptr) Learn(cached, nullptr, {});
    if (rows.empty()) return NoSuchTopology(name);
    if (after == 0) after = static_cast<uint32_t>(rows.back().Int(0)) - 1;
    for (const Row& row : rows) {
      if (row.Int(0) <= after) continue;
      v1::TopologyInfo info;
      NINES_RETURN_IF_ERROR(row.Unseal(1, info));
      if (!write(info)) return absl::OkStatus();
      after = info.revision();
    }
    changed.Wait(version, stop);
  }
  return absl::OkStatus();
}

absl::Status Catalog::Delete(const std::string& name,
                             std::optional<uint32_t> expected_revision,
                             const Database::Work& guard) {
  NINES_RETURN_IF_ERROR(CheckName("the topology's name", name));
  NINES_ASSIGN_OR_RETURN(const PatientMutex::Held lock, update_mutex_.Take());
  bool committing = false;
  absl::Status status =
      database_.Write([&](Transaction& transaction) -> absl::Status {
        NINES_RETURN_IF_ERROR(Lock(transaction, name, expected_revision));
        NINES_RETURN_IF_ERROR(guard(transaction));
        NINES_RETURN_IF_ERROR(transaction.Execute(
            "DELETE FROM revisions WHERE name = $1", {name}));
        NINES_RETURN_IF_ERROR(transaction.Announce(Topic::kTopologies));
        NINES_RETURN_IF_ERROR(Audit(transaction, {"delete", name}));
        committing = true;
        return transaction.Execute(
            "UPDATE topologies SET deleted = 1 WHERE name = $1", {name});
      });
  // A commit that fails may have been made all the same.
  if (committing) Remember(name, nullptr, {});
  return status;
}

}  // namespace nines
