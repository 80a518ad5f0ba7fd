// Good routes, quickly, for the exact search to beat. Nothing here is a proof,
// except that a flow which finds no room shows that there is none.
#pragma once

#include <span>
#include <vector>

#include "core/graph/path_flow.h"
#include "core/routing/exact/detour_finder.h"
#include "core/routing/exact/incumbent.h"
#include "core/routing/exact/path_finder.h"
#include "core/routing/exact/restrictions.h"

namespace nines {

class RouteBuilder {
 public:
  RouteBuilder(PathContext& context, PathFinder& finder, Incumbent& incumbent)
      : context_(context), finder_(finder), incumbent_(incumbent) {}

  // For each request.
  void Start() { detours_.Start(); }

  // Offers the min-cost flow of a route's new paths. `odds` is roughly the
  // chance that a path is down by its own risks, which sets the cost of
  // sharing; sharing what is `charged` to several paths costs nothing more.
  // False when the paths do not fit, or on an interruption.
  bool OfferFlow(int path_count, double odds,
                 const SparseMap<RiskId, PathSet>& charged);
  // The dual prices of the last flow, in units of weight.
  std::span<const RiskPrice> flow_prices() const { return flow_prices_; }

  // Grows `start` to `path_count` paths, then replaces one new path at a time
  // by a good companion to the rest while that helps, and offers each step.
  void OfferImproved(std::span<const Path> start, int path_count);

  // For paths whose delays must agree, until the meter ends: draws routes, and
  // redraws one path at a time to match the others. Needs a query without via
  // nodes.
  void OfferMatched(int path_count);

 private:
  // Surcharges what the paths before `count` use, but for `slot`. Returns the
  // delays that go with theirs.
  PathTerms PriceCompany(int slot, int count);
  void GatherLighterSegments();
  // Finds paths_[slot] anew; the paths before `count` are its company.
  bool FindCompanion(int slot, int count);

  PathContext& context_;
  PathFinder& finder_;
  Incumbent& incumbent_;
  PathFlow flow_;
  DetourFinder detours_{context_};
  RouteEvaluator evaluator_;
  std::vector<Path> drawn_;
  std::vector<Path> paths_ = std::vector<Path>(kMaxPaths);
  Path scratch_;
  std::vector<RiskPrice> flow_prices_;
  SparseMap<NodeId, uint32_t> position_;
};

}  // namespace nines
