#include "service/base/call.h"
#include "service/formats/export.h"
#include "service/formats/import.h"
#include "service/formats/read_table.h"
#include "service/topology/catalog.h"

namespace nines {

absl::StatusOr<v1::ImportTopologyResponse> calls::ImportTopology(
    const v1::ImportTopologyRequest& request, const Call& /*call*/) {
  return Import(request);
}

absl::StatusOr<v1::ExportTopologyResponse> calls::ExportTopology(
    const v1::ExportTopologyRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Resolve(request.topology()));
  return Export(*snapshot, request.format());
}

absl::StatusOr<v1::ReadTableResponse> calls::ReadTable(
    const v1::ReadTableRequest& request, const Call& /*call*/) {
  return ReadAnyTable(request);
}

}  // namespace nines
