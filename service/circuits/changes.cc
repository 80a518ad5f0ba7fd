// Putting, patching, syncing and deleting a topology that has books.
#include "service/circuits/change_receipt.h"
#include "service/circuits/change_review.h"
#include "service/circuits/link_identity.h"
#include "service/revisions/difference.h"
#include "service/revisions/service_state.h"

namespace nines {
namespace {

constexpr size_t kMostReportedChanges = 100'000;
constexpr size_t kMostAuditedChanges = 1000;
constexpr size_t kMostAuditedBytes = size_t{128} << 10;
// In a record's detail.
constexpr size_t kMostWordedChanges = 12;

AuditedChange RecordOf(const std::string& name, const Difference& difference) {
  AuditedChange record = {
      .action = "put", .topology = name, .change_count = difference.count};
  size_t bytes = 0;
  for (const v1::ElementChange& change : difference.changes) {
    bytes += change.ByteSizeLong();
    if (record.changes.size() == kMostAuditedChanges ||
        bytes > kMostAuditedBytes)
      break;
    if (record.changes.size() < kMostWordedChanges)
      absl::StrAppend(&record.detail, record.changes.empty() ? "" : "; ",
                      Describe(change));
    record.changes.push_back(change);
  }
  const size_t worded = std::min(kMostWordedChanges, record.changes.size());
  if (const size_t rest = difference.count - worded; rest > 0)
    absl::StrAppend(&record.detail, worded == 0 ? "" : "; and ",
                    Count(rest, "change"), worded == 0 ? "" : " more");
  return record;
}

void CarryState(const TopologyChange& change, const Snapshot& before,
                v1::Topology& topology, v1::PatchTopologyResponse& report) {
  if (change.kind == TopologyChange::Kind::kPatch) return;
  const bool sync = change.kind == TopologyChange::Kind::kSync;
  const std::string& unit = before.topology().capacity_unit();
  if (sync && topology.capacity_unit().empty() && !unit.empty()) {
    topology.set_capacity_unit(unit);
    report.add_warnings("the file names no unit of capacity, so it stays " +
                        Quote(unit));
  }
  const auto derived = [](const v1::Topology& revision) {
    return std::ranges::count_if(revision.srlgs(), [](const v1::Srlg& srlg) {
      return !srlg.derived_from().empty();
    });
  };
  if (derived(before.topology()) > 0 && derived(topology) == 0)
    report.add_warnings(
        "this removes " + Count(derived(before.topology()), "derived SRLG") +
        ", so routes may seem more diverse; nines risks derives them again");
  const StateChanges states = CompareStates(before.topology(), sync, topology);
  if (!before.topology().spans().empty() && topology.spans().empty())
    report.add_warnings(
        "this removes all spans, so routes may seem more diverse; a table of "
        "links needs its table of spans");
  if (const auto links = LinksLosingTheirCut(before, sync, topology);
      !links.empty())
    report.add_warnings(absl::StrCat(
        "down through an SRLG or a span that is removed, and ",
        sync ? "so marked down: " : "so back up: ", Listed(links, 100)));
  if (!sync && !states.come_up.empty())
    report.add_warnings(
        "a put brings back up what is down, where a sync would keep it so: " +
        Listed(states.come_up, 100));
  if (sync && !states.go_down.empty())
    report.add_warnings(
        "down in the file, but left up, since only a patch or a put takes an "
        "element down: " +
        Listed(states.go_down, 100));
  if (!sync && !states.undrained.empty())
    report.add_warnings(
        "a put opens to new paths what is drained, where a sync would keep it "
        "so: " +
        Listed(states.undrained, 100));
  if (sync && !states.drained.empty())
    report.add_warnings(
        "drained in the file, but left open, since only a patch or a put "
        "drains an element: " +
        Listed(states.drained, 100));
}

// The new revision, as far as it can be made outside a transaction.
struct Proposal {
  v1::Topology topology;
  v1::PatchTopologyResponse report{};
  AuditedChange record{};
  // The links whose ids rest on their being free of bookings.
  Ids guessed{};
};

absl::StatusOr<Proposal> Propose(Ledger& ledger, Catalog& catalog,
                                 const TopologyChange& change,
                                 const Snapshot* before) {
  Proposal proposal = {change.topology};
  v1::PatchTopologyResponse& report = proposal.report;
  proposal.record = {"put", change.name};
  if (before == nullptr) return proposal;
  NINES_RETURN_IF_ERROR(CheckSize(proposal.topology));
  if (!proposal.topology.numbered_links().empty()) {
    NINES_ASSIGN_OR_RETURN(proposal.guessed,
                           KeepLinkIds(ledger, catalog, change, *before,
                                       proposal.topology, report));
  } else if (change.kind != TopologyChange::Kind::kPatch) {
    NINES_RETURN_IF_ERROR(
        WarnOfSwappedIds(ledger, *before, proposal.topology, report));
  }
  CarryState(change, *before, proposal.topology, report);
  const size_t listed =
      change.ids_only ? 0
      : change.page_size > 0
          ? std::min<size_t>(change.page_size, kMostReportedChanges)
          : kMostReportedChanges;
  Difference difference = Compare(before->topology(), proposal.topology,
                                  std::max(listed, kMostAuditedChanges));
  proposal.record = RecordOf(change.name, difference);
  for (size_t i = 0; i < std::min(listed, difference.changes.size()); ++i)
    report.add_changes()->Swap(&difference.changes[i]);
  report.set_change_count(difference.count);
  return proposal;
}

// Nullopt if `before` is no longer the newest.
absl::StatusOr<std::optional<v1::PatchTopologyResponse>> Preview(
    Ledger& ledger, const TopologyChange& change, const Snapshot* before,
    Proposal proposal) {
  const uint32_t revision = before == nullptr ? 0 : before->revision();
  NINES_RETURN_IF_ERROR(CheckName("the topology's name", change.name));
  if (change.expected_revision.value_or(revision) != revision)
    return RevisionMismatch(change.name, revision, *change.expected_revision);
  NINES_ASSIGN_OR_RETURN(const std::shared_ptr<Snapshot> after,
                         Snapshot::Create(std::move(proposal.topology),
                                          Snapshot::Use::kOneRequest));
  // It has the new counts, but no revision of its own.
  v1::TopologyInfo& info = *proposal.report.mutable_info() =
      NewInfo(change.name, revision, after->topology());
  info.clear_update_time();
  after->set_info(info);
  if (before == nullptr) return std::move(proposal.report);
  bool overtaken = false;
  NINES_RETURN_IF_ERROR(ledger.Read(change.name, [&](Books& present) {
    overtaken = present.snapshot()->revision() != revision;
    Books books(present.transaction(), after, present.now());
    return overtaken ? absl::OkStatus()
                     : ReviewChange(change, before, books, proposal.report);
  }));
  if (overtaken) return std::nullopt;
  return std::move(proposal.report);
}

}  // namespace

absl::StatusOr<v1::PatchTopologyResponse> Ledger::Change(
    const TopologyChange& change) {
  if (change.page_size < 0) return BadRequest("page_size is negative");
  for (;;) {
    NINES_ASSIGN_OR_RETURN(auto report, TryChange(change));
    if (report) return *std::move(report);
  }
}

absl::StatusOr<std::optional<v1::PatchTopologyResponse>> Ledger::TryChange(
    const TopologyChange& change) {
  const absl::StatusOr<SnapshotPtr> found = catalog_.Get(change.name);
  // A put may make a topology, or replace one that cannot be read.
  if (!found.ok() &&
      (change.kind != TopologyChange::Kind::kPut ||
       !(absl::IsNotFound(found.status()) || Unreadable(found.status()))))
    return found.status();
  const SnapshotPtr before = found.value_or(nullptr);
  NINES_ASSIGN_OR_RETURN(Proposal proposal,
                         Propose(*this, catalog_, change, before.get()));
  if (change.preview)
    return Preview(*this, change, before.get(), std::move(proposal));

  bool overtaken = false;
  const auto review = [&](Books& books) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const Ids booked,
                           BookedAmong(books, proposal.guessed));
    overtaken = !booked.empty();
    *proposal.report.mutable_info() = books.snapshot()->info();
    if (overtaken) return Conflict();
    NINES_RETURN_IF_ERROR(
        ReviewChange(change, before.get(), books, proposal.report));
    return KeepReport(books.transaction(), proposal.report);
  };
  const absl::Status status = Transact(change.name, [&](const Opener& open) {
    const auto guard = [&](Transaction& transaction, const SnapshotPtr& newest,
                           const SnapshotPtr& after) {
      overtaken = (newest == nullptr ? 0 : newest->revision()) !=
                  (before == nullptr ? 0 : before->revision());
      return overtaken ? Conflict() : open(transaction, after, review);
    };
    return catalog_
        .Put(change.name, std::move(proposal.topology),
             change.expected_revision, guard, proposal.record)
        .status();
  });
  if (overtaken) return std::nullopt;
  NINES_RETURN_IF_ERROR(status);
  return std::move(proposal.report);
}

absl::StatusOr<v1::DeleteTopologyResponse> Ledger::Delete(
    const std::string& name, std::optional<uint32_t> expected_revision,
    bool force) {
  v1::DeleteTopologyResponse response;
  const auto release_all = [&](Books& books) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const Ids ids,
                           books.reservations().IdsAfter("", INT64_MAX));
    if (!ids.empty() && !force) {
      return Error(v1::ERROR_REASON_IN_USE, "topology ", Quote(name), " has ",
                   Count(ids.size(), "reservation"),
                   "; release them, or force the deletion");
    }
    response.mutable_released_reservations()->Assign(ids.begin(), ids.end());
    NINES_RETURN_IF_ERROR(books.ReleaseAll(ids));
    return KeepReceipt(books.transaction(), response);
  };
  // Nothing is left to assess, so the books are opened on a stand-in, and a
  // topology that cannot be read can go too.
  v1::Topology one_node;
  one_node.add_nodes()->set_id("-");
  NINES_ASSIGN_OR_RETURN(
      const std::shared_ptr<Snapshot> nothing,
      Snapshot::Create(one_node, Snapshot::Use::kOneRequest));
  NINES_RETURN_IF_ERROR(Transact(name, [&](const Opener& open) {
    return catalog_.Delete(
        name, expected_revision, [&](Transaction& transaction) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(const uint32_t revision,
                                 Catalog::Revision(transaction, name));
          nothing->set_info(NewInfo(name, revision, {}));
          NINES_RETURN_IF_ERROR(
              transaction.Announce(Topic::kReservationEvents));
          return open(transaction, nothing, release_all);
        });
  }));
  cache_.Forget(name);
  database_.signal(Topic::kReservationEvents).Notify();
  return response;
}

}  // namespace nines
