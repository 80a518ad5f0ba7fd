// How reservations fare on a topology as it is now.
#pragma once

#include "service/circuits/tables/reservation_table.h"

namespace nines {

// Its paths whose links all still exist and join the same nodes.
std::vector<Path> StandingPaths(const Snapshot& snapshot,
                                const v1::Reservation& reservation);
// Whether a route of this weight misses the reservation's δ, or is always down.
bool BelowTarget(const v1::Reservation& reservation, Weight weight);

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
