#include "service/base/status.h"
#include "service/formats/export.h"
#include "service/formats/import.h"
#include "service/server/dispatch/api.h"
#include "service/topology/inspect.h"
#include "service/topology/patch.h"

namespace nines {
namespace {

template <class Request>
std::optional<uint32_t> ExpectedRevision(const Request& request) {
  if (!request.has_expected_revision()) return std::nullopt;
  return request.expected_revision();
}

}  // namespace

absl::StatusOr<v1::ServerInfo> Api::GetServerInfo(
    const v1::GetServerInfoRequest& /*request*/, const Call& /*call*/) {
  v1::ServerInfo info;
  info.set_version(NINES_VERSION);
  return info;
}

absl::StatusOr<v1::TopologyInfo> Api::PutTopology(
    const v1::PutTopologyRequest& request, const Call& /*call*/) {
  NINES_ASSIGN_OR_RETURN(
      const v1::PatchTopologyResponse impact,
      ledger_.Replace(request.name(), request.topology(),
                      ExpectedRevision(request), request.force()));
  v1::TopologyInfo info = impact.info();
  for (const v1::Reservation& reservation : impact.impaired())
    info.add_impaired_reservations(reservation.id());
  return info;
}

absl::StatusOr<v1::PatchTopologyResponse> Api::PatchTopology(
    const v1::PatchTopologyRequest& request, const Call& /*call*/) {
  if (request.expected_revision() == 0)
    return BadRequest("expected_revision is missing");
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Get(request.name()));
  if (snapshot->revision() != request.expected_revision()) {
    return RevisionMismatch(request.name(), snapshot->revision(),
                            request.expected_revision());
  }
  NINES_ASSIGN_OR_RETURN(const v1::Topology patched,
                         ApplyPatch(*snapshot, request));
  return ledger_.Replace(request.name(), patched, snapshot->revision(),
                         request.force());
}

absl::Status Api::WatchTopology(const v1::WatchTopologyRequest& request,
                                const Call& call,
                                const Writer<v1::TopologyInfo>& write) {
  const WatchStop stop(call);
  NINES_RETURN_IF_ERROR(catalog_.Watch(request.name(), request.after_revision(),
                                       stop.token(), write));
  return WatchStop::Status();
}

absl::StatusOr<v1::GetTopologyResponse> Api::GetTopology(
    const v1::GetTopologyRequest& request, const Call& /*call*/) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Get(request.name(), request.revision()));
  v1::GetTopologyResponse response;
  *response.mutable_info() = snapshot->info();
  *response.mutable_topology() = snapshot->topology();
  return response;
}

absl::StatusOr<v1::ListTopologiesResponse> Api::ListTopologies(
    const v1::ListTopologiesRequest& request, const Call& /*call*/) {
  return catalog_.List(request);
}

absl::StatusOr<v1::DeleteTopologyResponse> Api::DeleteTopology(
    const v1::DeleteTopologyRequest& request, const Call& /*call*/) {
  return ledger_.Delete(request.name(), ExpectedRevision(request),
                        request.force());
}

absl::StatusOr<v1::ImportTopologyResponse> Api::ImportTopology(
    const v1::ImportTopologyRequest& request, const Call& /*call*/) {
  return Import(request);
}

absl::StatusOr<v1::ExportTopologyResponse> Api::ExportTopology(
    const v1::ExportTopologyRequest& request, const Call& /*call*/) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Resolve(request.topology()));
  return Export(*snapshot, request.format());
}

absl::StatusOr<v1::Inspection> Api::InspectTopology(
    const v1::InspectTopologyRequest& request, const Call& /*call*/) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Resolve(request.topology()));
  return Inspect(*snapshot);
}

}  // namespace nines
