// A period's downtime, from the whole Markov chain of a few risks.
#pragma once

#include <vector>

#include "core/model/network.h"

namespace nines::test {

// The chance that all paths are down for more than the share `allowed` of a
// period, by de Souza e Silva and Gail's uniformisation.
double BreachByMarkovChain(const Network& network, NodeId source,
                           const std::vector<Path>& paths,
                           const IdVector<RiskId, double>& repair_hours,
                           double hours, double allowed);

}  // namespace nines::test
