// What evidence means for routes and reservations, in names and words.
#pragma once

#include <vector>

#include "core/model/control.h"
#include "nines/v1/analysis.pb.h"
#include "nines/v1/reservations.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

// `reservations` are those that the request names.
absl::StatusOr<v1::ExplainRoutesResponse> Explain(
    const Snapshot& snapshot, const v1::ExplainRoutesRequest& request,
    const std::vector<v1::Reservation>& reservations, const Control& control);

}  // namespace nines
