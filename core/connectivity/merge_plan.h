// A tree decomposition, as the order in which to merge parts of a network.
//
// Each link starts as a part. A part's boundary is the nodes and SRLGs that it
// has in common with other parts, and the two terminals. Merges follow an
// elimination order, so those of width two are the series and parallel
// reductions. The order is the cheapest of a sweep from the source and several
// randomised greedy ones.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/model/control.h"
#include "core/model/network.h"

namespace nines {

inline constexpr size_t kMaxBoundary = 120;

struct Part {
  // A link, or else the merge of two earlier parts.
  LinkId link = kNone<LinkId>;
  size_t left = 0;
  size_t right = 0;
  std::vector<RiskId> boundary{};  // Sorted.
};

// The last part is the whole. `links` must connect the terminals, and `sweep`
// lists their nodes from the source outwards. Nullopt if interrupted before any
// plan, or if each has too large a boundary.
std::optional<std::vector<Part>> PlanMerges(const Network& network,
                                            std::span<const LinkId> links,
                                            std::span<const NodeId> sweep,
                                            NodeId target,
                                            const Control& control);

}  // namespace nines
