// The probability that the maximum flow between two nodes falls short of a
// demand.
#pragma once

#include <vector>

#include "core/model/bounds.h"
#include "core/model/control.h"
#include "core/model/network.h"

namespace nines {

struct DegradedState {
  double capacity;
  double chance;
};

struct LinkCapacity {
  double full = kInfinity;
  // By rising capacity, each above 0 and below `full`; at most 254. With the
  // link's unavailability, their positive chances sum to at most 1.
  std::vector<DegradedState> degraded{};
};

struct CapacityProblem {
  const Network& network;
  NodeId source;
  NodeId target;
  IdVector<LinkId, LinkCapacity> links{};
};

struct CapacityPoint {
  double demand = 0;
  Bounds shortfall{};
  uint64_t flow_computations = 0;
  // The largest flow below the demand in any state met. If `shortfall` is
  // exact, the curve is flat from just above this up to the demand.
  double next_demand = 0;
};

// With everything at its best; may be infinite.
double LargestFlow(const CapacityProblem& problem);

// By decomposition of the state space (state_space.h). The demand must be
// positive.
CapacityPoint SolveCapacity(const CapacityProblem& problem, double demand,
                            double gap, const Control& control);

}  // namespace nines
