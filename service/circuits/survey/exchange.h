// Between reservations and the circuits of a table.
#pragma once

#include "absl/status/status.h"
#include "nines/v1/circuits.pb.h"

namespace nines {

// Gives a reservation the circuit's times, and the state that follows.
absl::Status CopyTimes(const v1::Circuit& circuit,
                       v1::Reservation& reservation);

// An error that says how the stored one differs. It may have rules besides that
// name elements or circuits, since an export leaves out those that are gone.
absl::Status SameBooking(const v1::Reservation& stored,
                         const v1::Reservation& given);

}  // namespace nines
