// The rules of a circuit that exists, each read off its definition with sets.
// Shares no algorithm with core.
#pragma once

#include <set>

#include "core/circuits/rule_check.h"

namespace nines::oracle {

bool PathIsDown(const Network& network, const Circuit& circuit, int path);
double CircuitUnavailability(const Network& network, const Circuit& circuit);

// Of every rule but diversity.
std::set<Rule> BrokenRules(const Network& network, const Circuit& circuit);
// What several of its paths use, the source and a sole destination aside.
std::set<RiskId> SharedRisks(const Network& network, const Circuit& circuit);
// What `asker` shares with `other`, though it asks to be diverse from that.
std::set<RiskId> Overlap(const Network& network, const Circuit& asker,
                         const Circuit& other);

}  // namespace nines::oracle
