// What the tests of capacity and of connectivity share.
#pragma once

#include <gtest/gtest.h>

#include "core/capacity/capacity.h"
#include "tests/support/networks.h"

namespace nines::test {

inline void ExpectExactly(const Bounds& bounds, double value) {
  EXPECT_TRUE(bounds.exact());
  EXPECT_NEAR(bounds.lower, value, 1e-9 * value);
}

inline Network SmallNetwork(Random& random) {
  const int nodes = random.Between(2, 5);
  const int links = random.Between(nodes, 7);
  return Network(RandomMultigraph(random, nodes, links, random.Between(0, 2)));
}

inline CapacityProblem Between(const Network& network) {
  return {network, NodeId{0}, static_cast<NodeId>(network.node_count() - 1),
          IdVector<LinkId, LinkCapacity>(network.link_count())};
}

}  // namespace nines::test
