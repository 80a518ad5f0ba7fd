// Brute force over every state of a network's risks. Shares no algorithm with
// core.
#pragma once

#include <functional>
#include <vector>

#include "core/capacity/capacity.h"

namespace nines::test {

// A state gives each risk a value: 0 for down, else a link's capacity or 1.
using State = IdVector<RiskId, double>;
using Outcomes = IdVector<RiskId, std::vector<DegradedState>>;

Outcomes OutcomesOf(const CapacityProblem& problem);
// Visits each possible state with its probability.
void ForEachState(const Outcomes& outcomes,
                  const std::function<void(const State&, double)>& visit);
// The least capacity of a cut between the terminals, over every set of nodes.
double LeastCut(const CapacityProblem& problem, const State& state);
double ShortfallByEnumeration(const CapacityProblem& problem, double demand);

}  // namespace nines::test
