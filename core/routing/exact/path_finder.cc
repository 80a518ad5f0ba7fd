#include "core/routing/exact/path_finder.h"

#include <algorithm>

namespace nines {

bool PathFinder::IsPlain(const PathTerms& terms) const {
  const RouteQuery& query = context_.query();
  return context_.network().srlg_count() == 0 && query.via.empty() &&
         !query.limits.any() && terms.prefix.empty() && !terms.cheapest &&
         terms.min_delay_ms <= 0 && terms.max_delay_ms == kInfinity;
}

FoundPath PathFinder::Find(const PathTerms& terms, Path& path) {
  // An interruption may have left the tables unfinished.
  if (context_.meter().interrupted()) return {FoundPath::kStopped};
  return IsPlain(terms) ? FindPlain(terms.max_weight, path)
                        : labels_.Find(terms, path);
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
  if (meter.interrupted()) return {FoundPath::kStopped};
  if (end == Dijkstra::kNoState) return {FoundPath::kNoPath};
  dijkstra.Trace(end, path);
  return {FoundPath::kFound, dijkstra.distance(end)};
}

}  // namespace nines
