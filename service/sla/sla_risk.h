// The risk that routes and reservations break their contracts.
#pragma once

#include <vector>

#include "core/model/control.h"
#include "nines/v1/reservations.pb.h"
#include "nines/v1/simulation.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

// `reservations` are those that the request names.
absl::StatusOr<v1::AssessSlaResponse> AssessSlaRisks(
    const Snapshot& snapshot, const v1::AssessSlaRequest& request,
    const std::vector<v1::Reservation>& reservations, const Control& control);

}  // namespace nines
