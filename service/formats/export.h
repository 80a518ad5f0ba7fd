// Writes a topology for other programs.
#pragma once

#include "nines/v1/files.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

absl::StatusOr<v1::ExportTopologyResponse> Export(const Snapshot& snapshot,
                                                  v1::ExportFormat format);

}  // namespace nines
