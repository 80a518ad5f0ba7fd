// The pairs that count in a random spine problem.
#pragma once

#include <vector>

#include "core/spine/spine.h"
#include "tests/support/networks.h"

namespace nines::test {

// Mostly none, so that all count alike. Otherwise four, with weights.
inline std::vector<NodePair> RandomPairs(Random& random, int nodes) {
  std::vector<NodePair> pairs;
  for (int i = random.Chance(0.3) ? 4 : 0; i > 0; --i) {
    const int source = random.Between(0, nodes - 1);
    pairs.push_back(
        {static_cast<NodeId>(source),
         static_cast<NodeId>((source + random.Between(1, nodes - 1)) % nodes),
         random.LogUniform(1, 100)});
  }
  return pairs;
}

}  // namespace nines::test
