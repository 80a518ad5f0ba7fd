// The chance that two nodes are apart, by dynamic programming over a merge
// plan.
//
// A part's table gives the probability of each state of its boundary: which
// risks are down, and which nodes the part connects. States that connect the
// terminals are dropped, so only positive terms are summed. States less likely
// than a threshold are dropped too, and their total probability is the gap
// between the bounds.
#pragma once

#include <optional>
#include <span>

#include "core/connectivity/merge_plan.h"
#include "core/model/bounds.h"

namespace nines {

// Given that the terminals themselves are up. Nullopt if interrupted, or if the
// tables would take more than `max_bytes`.
std::optional<Bounds> MergeTables(const Network& network,
                                  std::span<const Part> plan, NodeId source,
                                  NodeId target, double threshold,
                                  size_t max_bytes, const Control& control);

}  // namespace nines
