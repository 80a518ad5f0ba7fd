// Applies a patch to a topology. The result is yet to be validated.
#pragma once

#include "nines/v1/reservations.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

absl::StatusOr<v1::Topology> ApplyPatch(const Snapshot& snapshot,
                                        const v1::PatchTopologyRequest& patch);

}  // namespace nines
