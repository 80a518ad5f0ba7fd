// The calls on circuits, each with its parts or pages joined.
#pragma once

#include "tests/support/messages.h"

namespace nines::test {

// `faults`, if given, gets the message of each bad row.
absl::StatusOr<v1::CircuitCheck> CheckAll(
    const Client& client, const v1::CheckCircuitsRequest& request,
    std::vector<std::string>* faults = nullptr);
absl::StatusOr<v1::AdoptionResult> Adopt(
    const Client& client, const v1::AdoptCircuitsRequest& request);
std::vector<v1::Reservation> ListAll(const Client& client,
                                     v1::ListReservationsRequest request);
// Those that have happened after `after`.
std::vector<v1::ReservationEvent> EventsSoFar(const Client& client,
                                              const std::string& topology,
                                              uint64_t after = 0);

// A table of links, as a file gives it.
v1::Topology TopologyFromCsv(const std::string& table);

}  // namespace nines::test
