// The calls that change a topology, which must respect its reservations.
#include "service/base/call.h"
#include "service/circuits/ledger.h"
#include "service/topology/patch.h"

namespace nines {
namespace {

template <class Request>
std::optional<uint32_t> ExpectedRevision(const Request& request) {
  if (!request.has_expected_revision()) return std::nullopt;
  return request.expected_revision();
}

}  // namespace

absl::StatusOr<v1::TopologyInfo> calls::PutTopology(
    const v1::PutTopologyRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(
      const v1::PatchTopologyResponse impact,
      call.ledger.Replace(request.name(), request.topology(),
                          ExpectedRevision(request), request.force()));
  v1::TopologyInfo info = impact.info();
  for (const v1::Reservation& reservation : impact.impaired())
    info.add_impaired_reservations(reservation.id());
  return info;
}

absl::StatusOr<v1::PatchTopologyResponse> calls::PatchTopology(
    const v1::PatchTopologyRequest& request, const Call& call) {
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
  return call.ledger.Replace(request.name(), patched, snapshot->revision(),
                             request.force());
}

absl::StatusOr<v1::DeleteTopologyResponse> calls::DeleteTopology(
    const v1::DeleteTopologyRequest& request, const Call& call) {
  return call.ledger.Delete(request.name(), ExpectedRevision(request),
                            request.force());
}

}  // namespace nines
