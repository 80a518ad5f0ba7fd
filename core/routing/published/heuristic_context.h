// What the published methods share: the request, additive shortest paths, and
// the evaluator. A workspace for one thread.
#pragma once

#include <span>
#include <vector>

#include "core/graph/dijkstra.h"
#include "core/model/control.h"
#include "core/routing/evaluator.h"
#include "core/routing/query.h"

namespace nines {

using Paths = std::vector<Path>;

class HeuristicContext {
 public:
  void Start(const Network& network, const RouteQuery& query,
             const Control& control);

  const Network& network() const { return *network_; }
  NodeId source() const { return source_; }
  NodeId destination() const { return destination_; }
  int max_paths() const { return max_paths_; }
  Meter& meter() { return meter_; }
  Dijkstra& dijkstra() { return dijkstra_; }

  Weight Weigh(std::span<const Path> paths) {
    meter_.Spend(4 * paths.size());
    return evaluator_.Evaluate(*network_, source_, paths);
  }
  // Never, without a target.
  bool Meets(Weight weight) const { return weight <= target_; }
  // Whether a link could stand unprotected on a route that meets the target.
  bool Tolerable(LinkId link) const {
    return target_ < 0 || Meets(network_->weight(Network::Risk(link)));
  }

  // Bans a link or node, or waives an SRLG's weight, until Unmark.
  void Mark(RiskId risk) { marked_.Write(risk) = 1; }
  void MarkLinksAndSrlgs(const Path& path);
  void Unmark(RiskId risk) { marked_.Write(risk) = 0; }
  void UnmarkAll() { marked_.Clear(); }

  // The papers' link weight: with every SRLG of the link that is not waived.
  Weight LinkWeight(LinkId link) const;
  // The least sum of link and node weights, or with `by_hops` the fewest links.
  bool ShortestPath(NodeId from, NodeId to, Path& path, bool by_hops = false);

 private:
  const Network* network_ = nullptr;
  NodeId source_{};
  NodeId destination_{};
  int max_paths_ = 0;
  Weight target_ = -1;
  Meter meter_;
  Dijkstra dijkstra_;
  RouteEvaluator evaluator_;
  SparseMap<RiskId, int> marked_;
};

}  // namespace nines
