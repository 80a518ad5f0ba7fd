#include "core/routing/exact/leg_router.h"

#include <algorithm>

namespace nines {
namespace {

constexpr int kLeastRounds = 16;
// Stands for the weight of a link where all are perfect.
constexpr Weight kLeastPressure = 1e-12;

}  // namespace

void LegRouter::Start() {
  contested_.Reset(context_.network().node_count());
  pressure_ = 0;
}

NodeId LegRouter::StartOf(size_t stage) const {
  return stage == 0 ? context_.query().source : context_.query().via[stage - 1];
}

void LegRouter::Hold(size_t stage, int change) {
  NodeId node = StartOf(stage);
  for (const LinkId link : legs_[stage]) {
    node = context_.network().Opposite(link, node);
    held_.Write(node) += change;
  }
}

Weight LegRouter::Route(size_t stage) {
  const Network& network = context_.network();
  const std::vector<NodeId>& via = context_.query().via;
  const auto is_end = [&](NodeId node) {
    return stage < via.size() ? node == via[stage]
                              : context_.rules().IsDestination(node);
  };
  Hold(stage, -1);
  Dijkstra& dijkstra = context_.dijkstra();
  dijkstra.Start(network.node_count());
  dijkstra.Relax(Index(StartOf(stage)), 0);
  const uint32_t end = dijkstra.Run([&](uint32_t state, double distance) {
    if (!context_.meter().Spend(1) || is_end(NodeId{state})) return false;
    for (const Arc& arc : network.arcs(NodeId{state})) {
      if (context_.rules().IsStop(arc.head) && !is_end(arc.head)) continue;
      const Weight price =
          context_.RoughPrice(arc.link) + pressure_ * contested_[arc.head];
      const int others = held_[arc.head];
      dijkstra.Relax(Index(arc.head),
                     distance + price * (1 + others) + pressure_ * others,
                     state, arc.link);
    }
    return true;
  });
  if (end == Dijkstra::kNoState || context_.meter().interrupted())
    return kInfinity;
  dijkstra.Trace(end, legs_[stage]);
  Hold(stage, 1);
  return dijkstra.distance(end);
}

bool LegRouter::Find(Path& path) {
  legs_.assign(context_.query().via.size() + 1, {});
  held_.Reset(context_.network().node_count());
  for (int round = 0; round < kLeastRounds || !context_.meter().exhausted();
       ++round) {
    Weight cost = 0;
    path.clear();
    for (size_t stage = 0; stage < legs_.size(); ++stage) {
      cost += Route(stage);
      if (cost == kInfinity) return false;
      path.insert(path.end(), legs_[stage].begin(), legs_[stage].end());
    }
    bool simple = true;
    for (const NodeId node : held_.keys()) {
      if (held_[node] < 2) continue;
      simple = false;
      ++contested_.Write(node);
    }
    if (simple) return context_.rules().AllowsPath(path);
    if (pressure_ == 0)
      pressure_ =
          std::max(kLeastPressure, cost / static_cast<double>(path.size()));
  }
  return false;
}

}  // namespace nines
