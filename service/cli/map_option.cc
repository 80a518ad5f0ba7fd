#include "service/cli/map_option.h"

namespace nines {

absl::Status MapOption::WritePage(Session& session, uint32_t revision,
                                  const MapContent& content) const {
  v1::TopologyRef network;
  NINES_RETURN_IF_ERROR(session.Open(network));
  v1::GetTopologyRequest request;
  request.set_name(network.name());
  request.set_revision(revision);
  NINES_ASSIGN_OR_RETURN(
      v1::GetTopologyResponse stored,
      session.client().GetTopology(request, session.options()));
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         Snapshot::Create(std::move(*stored.mutable_topology()),
                                          Snapshot::Use::kOneRequest));
  NINES_ASSIGN_OR_RETURN(const std::string page, RenderMap(*snapshot, content));
  return WriteFile(path_, page);
}

}  // namespace nines
