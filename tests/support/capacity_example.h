// The first example of Lee and Lee's paper on variable link capacities.
#pragma once

#include "core/capacity/capacity.h"
#include "tests/support/networks.h"

namespace nines::test {

inline CapacityProblem CapacityExample() {
  static const Network network(Draw({{"ab", 0.1},
                                     {"ab", 0.1},
                                     {"ac", 0.1},
                                     {"bc", 0.1},
                                     {"bd", 0.1},
                                     {"cd", 0.1},
                                     {"cd", 0.1}}));
  return {network, Node('a'), Node('d'), {{1}, {1}, {2}, {2}, {2}, {1}, {1}}};
}

}  // namespace nines::test
