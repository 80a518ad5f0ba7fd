#include "service/formats/import.h"
#include "service/model/inspect.h"
#include "service/model/status.h"
#include "service/rpc/api.h"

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
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Put(request.name(), request.topology(),
                                      ExpectedRevision(request)));
  return snapshot->info();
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
  NINES_RETURN_IF_ERROR(
      catalog_.Delete(request.name(), ExpectedRevision(request)));
  return v1::DeleteTopologyResponse();
}

absl::StatusOr<v1::ImportTopologyResponse> Api::ImportTopology(
    const v1::ImportTopologyRequest& request, const Call& /*call*/) {
  return Import(request);
}

absl::StatusOr<v1::Inspection> Api::InspectTopology(
    const v1::InspectTopologyRequest& request, const Call& /*call*/) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Resolve(request.topology()));
  return Inspect(*snapshot);
}

}  // namespace nines
