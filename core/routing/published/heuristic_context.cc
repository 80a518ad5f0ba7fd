#include "core/routing/published/heuristic_context.h"

namespace nines {

void HeuristicContext::Start(const Network& network, const RouteQuery& query,
                             const Control& control) {
  network_ = &network;
  source_ = query.source;
  destination_ = query.destinations[0];
  max_paths_ = query.max_paths;
  target_ = query.target ? TargetWeight(query) : -1;
  meter_.Start(control);
  marked_.Reset(network.risk_count());
}

void HeuristicContext::MarkLinksAndSrlgs(const Path& path) {
  network_->ForEachRisk(source_, path, [&](RiskId risk) {
    if (network_->kind(risk) != RiskKind::kNode) Mark(risk);
  });
}

Weight HeuristicContext::LinkWeight(LinkId link) const {
  Weight weight = network_->weight(Network::Risk(link));
  if (network_->srlg_count() == 0) return weight;
  for (const SrlgId srlg : network_->link(link).srlgs) {
    const RiskId risk = network_->Risk(srlg);
    if (marked_[risk] == 0) weight += network_->weight(risk);
  }
  return weight;
}

bool HeuristicContext::ShortestPath(NodeId from, NodeId to, Path& path,
                                    bool by_hops) {
  const bool found = dijkstra_.Search(*network_, from, to, [&](const Arc& arc) {
    const RiskId head = network_->Risk(arc.head);
    if (!meter_.Spend(1) || marked_[Network::Risk(arc.link)] != 0 ||
        marked_[head] != 0) {
      return kInfinity;
    }
    return by_hops ? 1 : LinkWeight(arc.link) + network_->weight(head);
  });
  if (found) dijkstra_.Trace(Index(to), path);
  return found;
}

}  // namespace nines
