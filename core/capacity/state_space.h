// The probability that a monotone system fails, by decomposition of its state
// space into boxes, after Doulliez and Jamoulle.
//
// If a box's best corner fails, all of it does. If that corner works, so does
// every state with what it needs, and the rest of the box splits into smaller
// ones. Boxes below a threshold stay undecided, which is the gap between the
// bounds; each round lowers the threshold. The search is depth first, so memory
// stays linear in the network.
#pragma once

#include <functional>
#include <vector>

#include "core/model/bounds.h"
#include "core/model/control.h"
#include "core/model/network.h"

namespace nines {

// The chance of each level of each risk, from level 0, which is down.
using LevelChances = IdVector<RiskId, std::vector<double>>;
using Levels = IdVector<RiskId, uint8_t>;

struct Need {
  RiskId risk;
  uint8_t level;
};

// Whether the system works at these levels. If so, adds least levels that are
// enough.
using Works = std::function<bool(const Levels&, std::vector<Need>&)>;

// Adds the link at `level`, with its ends and its SRLGs up.
inline void NeedLink(const Network& network, LinkId link, uint8_t level,
                     std::vector<Need>& needs) {
  needs.push_back({Network::Risk(link), level});
  network.ForEachOuterRisk(link, [&](RiskId risk) {
    needs.push_back({risk, 1});
  });
}

// Down and up, for every risk.
LevelChances TwoLevels(const Network& network);

// Ends when the bounds are within `gap` of each other, or when interrupted. A
// small system is followed to its end whatever the gap.
Bounds DecomposeStates(const LevelChances& chances, const Works& works,
                       double gap, const Control& control);

}  // namespace nines
