// The calls that change a topology, which must respect its reservations.
#include "service/base/call.h"
#include "service/circuits/ledger.h"
#include "service/store/receipts.h"
#include "service/topology/patch.h"

namespace nines {
namespace {

using Report = absl::StatusOr<v1::PatchTopologyResponse>;

template <class Request>
std::optional<uint32_t> ExpectedRevision(const Request& request) {
  if (!request.has_expected_revision()) return std::nullopt;
  return request.expected_revision();
}

// `preview` is null for the change itself.
Report Make(TopologyChange change, const v1::PreviewChangeRequest* preview,
            const Call& call) {
  change.preview = preview != nullptr;
  if (preview != nullptr && preview->page_size() != 0)
    change.page_size = preview->page_size();
  return call.ledger.Change(change);
}

Report Make(const v1::PutTopologyRequest& request,
            const v1::PreviewChangeRequest* preview, const Call& call) {
  return Make({.name = request.name(),
               .topology = request.topology(),
               .expected_revision = ExpectedRevision(request),
               .force = request.force(),
               .ids_only = preview == nullptr},
              preview, call);
}

Report Make(const v1::SyncTopologyRequest& request,
            const v1::PreviewChangeRequest* preview, const Call& call) {
  return Make(
      {request.name(), request.topology(), ExpectedRevision(request),
       request.force(), TopologyChange::Kind::kSync, request.page_size()},
      preview, call);
}

Report Make(const v1::PatchTopologyRequest& request,
            const v1::PreviewChangeRequest* preview, const Call& call) {
  if (request.expected_revision() == 0)
    return BadRequest("expected_revision is missing");
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Get(request.name()));
  if (snapshot->revision() != request.expected_revision()) {
    return RevisionMismatch(request.name(), snapshot->revision(),
                            request.expected_revision());
  }
  NINES_ASSIGN_OR_RETURN(const v1::Topology patched,
                         ApplyPatch(*snapshot, request));
  return Make({request.name(), patched, snapshot->revision(), request.force(),
               TopologyChange::Kind::kPatch, request.page_size()},
              preview, call);
}

template <class Request>
Report MakeOnce(const Request& request, const Call& call) {
  return Once(call.database, request,
              [&] { return Make(request, nullptr, call); });
}

}  // namespace

absl::StatusOr<v1::TopologyInfo> calls::PutTopology(
    const v1::PutTopologyRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(const v1::PatchTopologyResponse report,
                         MakeOnce(request, call));
  v1::TopologyInfo info = report.info();
  for (const v1::Reservation& reservation : report.impaired())
    info.add_impaired_reservations(reservation.id());
  *info.mutable_warnings() = report.warnings();
  return info;
}

Report calls::PatchTopology(const v1::PatchTopologyRequest& request,
                            const Call& call) {
  return MakeOnce(request, call);
}

Report calls::SyncTopology(const v1::SyncTopologyRequest& request,
                           const Call& call) {
  return MakeOnce(request, call);
}

Report calls::PreviewChange(const v1::PreviewChangeRequest& request,
                            const Call& call) {
  switch (request.change_case()) {
    case v1::PreviewChangeRequest::kPut:
      return Make(request.put(), &request, call);
    case v1::PreviewChangeRequest::kPatch:
      return Make(request.patch(), &request, call);
    case v1::PreviewChangeRequest::kSync:
      return Make(request.sync(), &request, call);
    case v1::PreviewChangeRequest::CHANGE_NOT_SET:
      break;
  }
  return BadRequest("give a put, a patch or a sync");
}

absl::StatusOr<v1::DeleteTopologyResponse> calls::DeleteTopology(
    const v1::DeleteTopologyRequest& request, const Call& call) {
  return Once(call.database, request, [&] {
    return call.ledger.Delete(request.name(), ExpectedRevision(request),
                              request.force());
  });
}

}  // namespace nines
