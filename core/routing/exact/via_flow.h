// A simple path through a via node is two paths from that node which share no
// node: one back to the stop before it, and one on to the stop after. The
// *stops* are the source, the via nodes and the destination. So a min-cost flow
// finds the lightest such path, or several at once. It knows nothing of the
// further stops, but that they are out of bounds.
//
// A workspace for one thread.
#pragma once

#include <array>
#include <vector>

#include "core/graph/path_flow.h"
#include "core/routing/exact/path_context.h"

namespace nines {

class ViaFlow {
 public:
  explicit ViaFlow(PathContext& context) : context_(context) {}

  // For each request, after its context has started.
  void Start();
  // The via nodes that have one stop after them: all, or with several
  // destinations all but the last.
  size_t via_count() const { return potentials_.size(); }

  // Sends `paths` units to each side of a via node. `cost` is as for PathFlow;
  // no link or node takes more than `paths`. False when they do not fit, or on
  // an interruption.
  template <class Cost>
  bool Run(size_t via, int paths, Cost cost) {
    const RouteQuery& query = context_.query();
    ends_ = Ends(via);
    flow_.Start(context_.network(), query.via[via], ends_, potentials_[via]);
    for (int unit = 0; unit < 2 * paths; ++unit) {
      if (!flow_.Augment(Limited(paths, cost), context_.meter())) return false;
    }
    return true;
  }
  // Of the last run, with its arguments: each positive dual price but a stop's.
  template <class Cost, class Visit>
  void ForEachPrice(int paths, Cost cost, Visit visit) const {
    const Network& network = context_.network();
    flow_.ForEachPrice(Limited(paths, cost), [&](RiskId risk, double price) {
      if (price > 0 && (network.kind(risk) == RiskKind::kLink ||
                        !context_.rules().IsStop(network.AsNode(risk))))
        visit(risk, price);
    });
  }
  // The last run's units to the stop before, reversed, and then the others.
  void Decompose(std::vector<Path>& legs);

 private:
  std::array<NodeId, 2> Ends(size_t via) const;

  // Only nodes are limited, so that only they get a price for it. A link can
  // take no more than its ends do.
  template <class Cost>
  auto Limited(int paths, Cost cost) const {
    const Network& network = context_.network();
    return [this, paths, cost, &network](RiskId risk, int uses) {
      if (network.kind(risk) == RiskKind::kLink)
        return cost(risk, uses > 0 && uses >= paths ? uses - 1 : uses);
      const NodeId node = network.AsNode(risk);
      if (uses >= paths) return kInfinity;
      if (!context_.rules().IsStop(node)) return cost(risk, uses);
      return node == ends_[0] || node == ends_[1] ? cost(risk, 0) : kInfinity;
    };
  }

  PathContext& context_;
  PathFlow flow_;
  std::array<NodeId, 2> ends_{};

  // For each via node, what leads a search to both its sides; or nothing.
  std::vector<std::vector<double>> potentials_;
};

}  // namespace nines
