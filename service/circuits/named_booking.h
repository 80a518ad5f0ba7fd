// A booking on paths that the caller names, in place of a search.
#pragma once

#include "service/topology/booked.h"

namespace nines {

// With its route, but not yet assessed.
absl::StatusOr<v1::Reservation> ParseNamedBooking(const Snapshot& snapshot,
                                                  const v1::Booking& booking,
                                                  const Booked& booked);

// Gives one that has been assessed, and breaks a rule, an outcome and a
// shortfall that say so.
void RefuseIfImpaired(v1::Reservation& reservation);

}  // namespace nines
