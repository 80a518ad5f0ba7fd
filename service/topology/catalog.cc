#include "service/topology/catalog.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/store/page.h"

namespace nines {
namespace {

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
  NINES_ASSIGN_OR_RETURN(
      const Rows same,
      database_.Peek("SELECT revision FROM revisions JOIN topologies USING "
                     "(name, revision) WHERE name = $1 AND info = $2",
                     {cached->info().name(), Seal(cached->info())}));
  return !same.empty();
}

void Catalog::Remember(const std::string& name, const SnapshotPtr& snapshot) {
  std::vector<SnapshotPtr> dropped;  // Freed after the lock is.
  const std::lock_guard lock(cache_mutex_);
  dropped.push_back(
      std::exchange(newest_[name], {snapshot, ++clock_}).snapshot);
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
      const std::shared_ptr<Snapshot> snapshot,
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
  const std::lock_guard lock(update_mutex_);
  // Worth a second look only if the cache has moved on meanwhile.
  return Remembered(name) == cached ? Reload(name) : Newest(name);
}

absl::StatusOr<SnapshotPtr> Catalog::Reload(const std::string& name) {
  NINES_ASSIGN_OR_RETURN(SnapshotPtr snapshot, Load(name, 0));
  Remember(name, snapshot);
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
  const auto& warnings = snapshot->topology().import_warnings();
  if (reference.strict() && !warnings.empty())
    return BadFile("--strict refuses a topology that was read with ",
                   Count(warnings.size(), "warning"),
                   ", the first: ", warnings[0]);
  return snapshot;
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
      const std::shared_ptr<Snapshot> snapshot,
      Snapshot::Create(std::move(topology), Snapshot::Use::kManyRequests));
  const Blob content = Seal(snapshot->topology());
  const std::lock_guard lock(update_mutex_);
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
  Remember(name, snapshot);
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
    NINES_ASSIGN_OR_RETURN(
        const Rows rows, database_.Peek("SELECT revision, info FROM revisions "
                                        "WHERE name = $1 ORDER BY revision",
                                        {name}));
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
  const std::lock_guard lock(update_mutex_);
  NINES_RETURN_IF_ERROR(
      database_.Write([&](Transaction& transaction) -> absl::Status {
        NINES_RETURN_IF_ERROR(Lock(transaction, name, expected_revision));
        NINES_RETURN_IF_ERROR(guard(transaction));
        NINES_RETURN_IF_ERROR(transaction.Execute(
            "DELETE FROM revisions WHERE name = $1", {name}));
        NINES_RETURN_IF_ERROR(transaction.Announce(Topic::kTopologies));
        NINES_RETURN_IF_ERROR(Audit(transaction, {"delete", name}));
        return transaction.Execute(
            "UPDATE topologies SET deleted = 1 WHERE name = $1", {name});
      }));
  Remember(name, nullptr);
  return absl::OkStatus();
}

}  // namespace nines
