#include "core/routing/exact/path_finder.h"

#include <algorithm>

namespace nines {

bool PathFinder::IsPlain(const PathTerms& terms) const {
  const RouteQuery& query = context_.query();
  return context_.network().srlg_count() == 0 &&
         query.via.size() <= (query.destinations.size() == 1 ? 1 : 0) &&
         !query.limits.any() && terms.prefix.empty() && !terms.cheapest &&
         terms.min_delay_ms <= 0 && terms.max_delay_ms == kInfinity;
}

FoundPath PathFinder::Find(const PathTerms& terms, Path& path) {
  // An interruption may have left the tables unfinished.
  if (context_.meter().interrupted()) return FoundPath::Stopped();
  if (!IsPlain(terms)) return labels_.Find(terms, path);
  return context_.query().via.empty()
             ? FindPlain(terms.max_weight, path)
             : FindThroughOneVia(terms.max_weight, path);
}

FoundPath PathFinder::FindThroughOneVia(Weight max_weight, Path& path) {
  if (!via_flow_.Run(0, 1,
                     [&](RiskId risk, int) { return context_.Price(risk); }))
    return context_.meter().interrupted() ? FoundPath::Stopped() : FoundPath{};
  via_flow_.Decompose(legs_);
  path = legs_[0];
  path.insert(path.end(), legs_[1].begin(), legs_[1].end());
  Weight weight = 0;
  context_.network().ForEachRisk(
      context_.query().source, path,
      [&](RiskId risk) { weight += context_.Price(risk); });
  if (weight > max_weight || weight == kInfinity) return {FoundPath::kNoPath};
  return {FoundPath::kFound, weight};
}

FoundPath PathFinder::FindPlain(Weight max_weight, Path& path) {
  const Network& network = context_.network();
  const std::span<const Weight> remaining = context_.remaining().weight;
  const NodeId source = context_.query().source;
  Dijkstra& dijkstra = context_.dijkstra();
  Meter& meter = context_.meter();
  dijkstra.Start(network.node_count());
  dijkstra.Relax(Index(source), context_.Price(network.Risk(source)) +
                                    remaining[Index(source)]);
  const uint32_t end = dijkstra.Run([&](uint32_t node, Weight estimate) {
    if (!meter.Spend(1) || context_.rules().IsDestination(NodeId{node})) {
      return false;
    }
    for (const Arc& arc : network.arcs(NodeId{node})) {
      const Weight detour =
          std::max(0.0,
                   arc.weight + remaining[Index(arc.head)] - remaining[node]) +
          context_.surcharge(Network::Risk(arc.link)) +
          context_.surcharge(network.Risk(arc.head));
      if (estimate + detour > max_weight) continue;
      dijkstra.Relax(Index(arc.head), estimate + detour, node, arc.link);
    }
    return true;
  });
  if (meter.interrupted()) return FoundPath::Stopped();
  if (end == Dijkstra::kNoState) return {FoundPath::kNoPath};
  dijkstra.Trace(end, path);
  return {FoundPath::kFound, dijkstra.distance(end)};
}

}  // namespace nines
