// Reads a topology in any format, recognised by content.
#pragma once

#include "absl/status/statusor.h"
#include "nines/v1/files.pb.h"

namespace nines {

absl::StatusOr<v1::ImportTopologyResponse> Import(
    const v1::ImportTopologyRequest& request);

}  // namespace nines
