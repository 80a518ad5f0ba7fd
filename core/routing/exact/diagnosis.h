// Why a request has no route at all.
//
// The constraints are put back one kind at a time, and the first kind that
// leaves no route is the cause. The elements concerned come from a route that
// keeps the constraints before it.
#pragma once

#include <vector>

#include "core/routing/exact/exact_search.h"

namespace nines {

enum class Cause {
  kNotConnected,
  kExclusions,
  kBandwidth,
  kVia,
  kHops,
  kLength,
  kDelay,
  kTooFewPaths,
  kDisjointness,
  kDelayDifference,
};

struct Diagnosis {
  Cause cause = Cause::kNotConnected;
  // What stands in the way: the elements that are down, excluded or full at the
  // edge of what the source reaches; what the paths cannot help sharing; the
  // via nodes; or the links of the path that comes closest to a limit.
  std::vector<RiskId> risks{};
  // That path's hops, length or delay.
  double least = 0;
};

// Precondition: the exact search has proved that `query` has no route.
Diagnosis Diagnose(const RoutingGraph& graph, const RouteQuery& query,
                   ExactSearch& search, const Control& control);

}  // namespace nines
