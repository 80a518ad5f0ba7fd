// Between reservations and the circuits of a table.
#pragma once

#include "absl/status/status.h"
#include "nines/v1/circuits.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

// Gives a reservation the circuit's times, and the state that follows.
absl::Status CopyTimes(const v1::Circuit& circuit,
                       v1::Reservation& reservation);

// An error that says how the stored one differs. Rules about elements that no
// longer exist, or about the sorted reservations that are `gone`, do not count,
// since an export leaves them out.
absl::Status SameBooking(const Snapshot& snapshot,
                         const std::vector<std::string>& gone,
                         const v1::Reservation& stored,
                         const v1::Reservation& given);

}  // namespace nines
