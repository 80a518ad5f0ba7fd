// A first route for the exact search to beat, from a min-cost flow. Nothing
// here is a proof, except that a flow which finds no room shows that there is
// none.
#pragma once

#include <span>
#include <vector>

#include "core/graph/path_flow.h"

#include "core/routing/exact/incumbent.h"
#include "core/routing/exact/via_flow.h"

namespace nines {

class RouteBuilder {
 public:
  RouteBuilder(PathContext& context, ViaFlow& via_flow, Incumbent& incumbent)
      : context_(context), via_flow_(via_flow), incumbent_(incumbent) {}

  // Offers the min-cost flow of a route's new paths. `odds` is roughly the
  // chance that a path is down by its own risks, which sets the cost of
  // sharing; sharing what is `charged` to several paths costs nothing more.
  // False when the paths do not fit, or on an interruption.
  bool OfferFlow(int path_count, double odds,
                 const SparseMap<RiskId, PathSet>& charged);
  // The dual prices of the last flow, in units of weight.
  std::span<const RiskPrice> flow_prices() const { return flow_prices_; }

 private:
  template <class Cost>
  bool OfferViaFlows(int path_count, Cost cost);
  void GatherLighterSegments();

  PathContext& context_;
  ViaFlow& via_flow_;
  Incumbent& incumbent_;
  PathFlow flow_;

  std::vector<Path> drawn_;
  std::vector<Path> paths_ = std::vector<Path>(kMaxPaths);

  std::vector<RiskPrice> flow_prices_;
  SparseMap<RiskId, double> via_prices_;
  SparseMap<NodeId, uint32_t> position_;
};

}  // namespace nines
