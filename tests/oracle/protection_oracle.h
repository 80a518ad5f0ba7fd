// Shared protection by listing states.
#pragma once

#include <vector>

#include "core/protection/protected_network.h"

namespace nines::test {

// The fixed point, with every probability in it found by listing: the states of
// a demand's links and nodes, and those of a link's standbys and rivals.
std::vector<double> FixedPointByListing(const ProtectedNetwork& protection);

struct OrderRange {
  // The chance that a demand is down in every order of serving, and in some.
  double always = 0;
  double sometimes = 0;
};

// Over every state of every system, and every order of the demands.
std::vector<OrderRange> RangeOverOrders(const ProtectedNetwork& protection);

}  // namespace nines::test
