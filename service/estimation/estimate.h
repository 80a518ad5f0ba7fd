// A topology's figures from a log of outages.
#pragma once

#include "core/model/control.h"
#include "nines/v1/estimation.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

absl::StatusOr<v1::EstimateFiguresResponse> EstimateFromLog(
    const Snapshot& snapshot, const v1::EstimateFiguresRequest& request,
    const Control& control);

}  // namespace nines
