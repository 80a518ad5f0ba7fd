// The probability that no path joins two nodes, which no route can beat.
//
// Links outside the blocks between the two are dropped, and the rest go to the
// tables of partition_tables.h, in rounds of falling thresholds. A network too
// wide for any table gets its bounds from state_space.h. Bounds that are not
// exact come with an estimate.
#pragma once

#include <optional>

#include "core/connectivity/splitting.h"
#include "core/model/bounds.h"

namespace nines {

struct ConnectivityOptions {
  size_t max_bytes = size_t{1} << 30;
  double seconds = 60;
  uint64_t seed = 0;
};

struct Connectivity {
  Bounds apart{};
  std::optional<Estimate> estimate{};
  // The largest boundary of the tree decomposition; zero if there is none.
  size_t width = 0;
};

Connectivity SolveConnectivity(const Network& network, NodeId source,
                               NodeId target,
                               const ConnectivityOptions& options,
                               const Control& control);

}  // namespace nines
