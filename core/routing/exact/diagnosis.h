// Why a request has no route at all.
//
// Problem. Name a kind of constraint that is to blame, and the elements of the
// network that stand in the way.
//
// Method. Start from one path with no constraints, and put the request's back
// one kind at a time, in the order of Cause. Bandwidth comes twice: for one
// path, and after disjointness for all of them. The *cause* is the first step
// at which the exact search proves that no route is left.
//
// Why that is a cause. Each step only adds constraints, and any route of the
// request would hold a route of every step: one of its new paths, or its first
// `min_paths` paths. So the constraints up to the cause rule the request out by
// themselves, and those before it do not. Lifting the cause need not be enough,
// since a later kind may fail too. The delay difference is not searched: it is
// blamed when every step has passed.
//
// Why those elements:
//
// - Not connected, exclusions, bandwidth for one path. Take the nodes that the
//   source reaches without what is down or barred. No destination is among
//   them, so every path leaves them by some link, and what blocks those links
//   is named.
// - Hops, length, delay. A search for the least of that measure, within the
//   constraints before it, gives the path that misses the limit by least.
// - Disjointness, bandwidth for several paths. The route of the step before
//   must share something that it may not. If losing one such risk cuts the ends
//   apart, every path uses it, and only those are named. Otherwise what this
//   one route shares is named, which is a hint and no proof.
//
// A step whose search runs out of budget counts as passed. A later kind may
// then be named where an earlier one was enough, and if no step is refuted the
// cause is a guess.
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

// Precondition: the exact search has proved that `query` has no route, whatever
// its target.
Diagnosis Diagnose(const RoutingGraph& graph, const RouteQuery& query,
                   ExactSearch& search, const Control& control);

}  // namespace nines
