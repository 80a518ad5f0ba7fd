// The minimal sets of links that carry a demand, from unions of simple paths:
// Lee and Lee, "An improved method for evaluating network-reliability with
// variable link-capacities", and the LP-EM of Lee and Park as that paper
// describes it.
//
// A union grows only by a path that adds a minimal set of links (additivity)
// and completes no path that was tried before (eligibility). The improved
// method also passes over paths through a saturated link that all paths cross
// the same way, and drops flowless links from a success. Paths passed over do
// not count as tried, and successes are still filtered for minimality.
#pragma once

#include <optional>
#include <vector>

#include "core/capacity/capacity.h"

namespace nines {

inline constexpr size_t kMaxCompositeLinks = 64;
inline constexpr size_t kMaxSimplePaths = 5000;

// Each from the source. Nullopt if there are more links or paths than the
// limits above, or if listing them takes millions of steps.
std::optional<std::vector<Path>> SimplePaths(const CapacityProblem& problem);

struct SuccessSets {
  // Unless `complete`, these carry the demand but may be neither all nor
  // minimal.
  std::vector<std::vector<LinkId>> sets;
  bool complete = false;
  CapacityPoint point;
};

// No link may have degraded states.
SuccessSets ComposePaths(const CapacityProblem& problem,
                         const std::vector<Path>& paths, double demand,
                         bool improved, const Control& control);

}  // namespace nines
