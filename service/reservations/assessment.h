// How reservations fare on a topology as it is now.
#pragma once

#include "service/store/reservations.h"

namespace nines {

// Sets the reservation's `unavailability` and `impairments`.
void Assess(const Snapshot& snapshot, const Loads& loads,
            v1::Reservation& reservation);

// Adds to `impact` what a change does to the reservations. Unless `force`,
// refuses one that removes, moves or overbooks what is booked. `before` may be
// null.
absl::Status ReviewChange(const Snapshot* before, const Snapshot& after,
                          bool force, ReservationTable& table,
                          v1::PatchTopologyResponse& impact);

}  // namespace nines
