// Any table that is not a topology's, by its kind.
#pragma once

#include "absl/status/statusor.h"
#include "nines/v1/files.pb.h"

namespace nines {

absl::StatusOr<v1::ReadTableResponse> ReadAnyTable(
    const v1::ReadTableRequest& request);

}  // namespace nines
