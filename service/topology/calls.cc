#include "service/base/call.h"
#include "service/topology/catalog.h"
#include "service/topology/inspect.h"

namespace nines {

absl::Status calls::WatchTopology(const v1::WatchTopologyRequest& request,
                                  const Call& call,
                                  const Writer<v1::TopologyInfo>& write) {
  const WatchStop stop(call);
  NINES_RETURN_IF_ERROR(call.catalog.Watch(
      request.name(), request.after_revision(), stop.token(), write));
  return WatchStop::StatusOf(call);
}

absl::StatusOr<v1::GetTopologyResponse> calls::GetTopology(
    const v1::GetTopologyRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Get(request.name(), request.revision()));
  v1::GetTopologyResponse response;
  *response.mutable_info() = snapshot->info();
  *response.mutable_topology() = snapshot->topology();
  return response;
}

absl::StatusOr<v1::ListTopologiesResponse> calls::ListTopologies(
    const v1::ListTopologiesRequest& request, const Call& call) {
  return call.catalog.List(request);
}

absl::StatusOr<v1::Inspection> calls::InspectTopology(
    const v1::InspectTopologyRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Resolve(request.topology()));
  return Inspect(*snapshot);
}

}  // namespace nines
