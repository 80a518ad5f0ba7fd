#include "core/routing/exact/twin_sweep.h"

#include <algorithm>
#include <cmath>

namespace nines {
namespace {

// So many take about as long as the two searches by A*.
constexpr int kMostSweeps = 48;
constexpr size_t kArcsPerStep = 48;
constexpr uint32_t kNoPlace = UINT32_MAX;

}  // namespace

void TwinSweep::AddArcs(NodeId tail, bool forward) {
  const std::span<const Weight> remaining = context_.remaining().weight;
  if (context_.rules().IsDestination(tail)) return;
  for (const Arc& arc : context_.network().arcs(tail)) {
    const uint32_t to = place_[arc.head];
    if (to == kNoPlace || to == 0 || (to > place_[tail]) != forward ||
        context_.barred(Network::Risk(arc.link)))
      continue;
    slots_[Direction(arc.link, tail, arc.head)] =
        static_cast<uint32_t>(hops_.size());
    hops_.push_back({place_[tail], to});
    base_.push_back(std::max(
        0.0, arc.weight + remaining[Index(arc.head)] - remaining[Index(tail)]));
  }
}

void TwinSweep::Arrange() {
  const Network& network = context_.network();
  row_.clear();
  place_.assign(network.node_count(), kNoPlace);
  Dijkstra& dijkstra = context_.dijkstra();
  dijkstra.Start(network.node_count());
  dijkstra.Relax(Index(context_.query().source), 0);
  // What is banned now may not be later.
  const auto cost = [&](RiskId risk) {
    const Weight amount = context_.surcharge(risk);
    return amount < kInfinity || context_.barred(risk) ? amount : 0;
  };
  dijkstra.Run([&](uint32_t state, double distance) {
    place_[NodeId{state}] = static_cast<uint32_t>(row_.size());
    row_.push_back(NodeId{state});
    for (const Arc& arc : network.arcs(NodeId{state}))
      dijkstra.Relax(Index(arc.head), distance + arc.weight +
                                          cost(Network::Risk(arc.link)) +
                                          cost(network.Risk(arc.head)));
    return true;
  });
  context_.meter().Spend(row_.size());
  slots_.assign(2 * network.link_count(), 0);
  hops_.assign(1, {});
  base_.assign(1, kInfinity);
  for (const NodeId node : row_) AddArcs(node, true);
  first_back_ = hops_.size();
  for (size_t place = row_.size(); place-- > 0;) AddArcs(row_[place], false);
  costs_.resize(base_.size());
  std::ranges::transform(base_, costs_.begin(), [](Weight base) {
    return Lanes{base, base};
  });
  for (std::vector<uint32_t>& slots : surcharged_) slots.clear();
}

inline void TwinSweep::Add(uint32_t slot, int lane, Weight amount) {
  costs_[slot][lane] += amount;
  surcharged_[lane].push_back(slot);
}

void TwinSweep::Load(int lane, Weight max_weight) {
  const Network& network = context_.network();
  for (const uint32_t slot : surcharged_[lane])
    costs_[slot][lane] = base_[slot];
  surcharged_[lane].clear();
  for (const RiskId risk : context_.surcharged()) {
    const Weight amount = context_.surcharge(risk);
    if (network.kind(risk) == RiskKind::kLink) {
      Add(slots_[2 * size_t{Index(risk)}], lane, amount);
      Add(slots_[2 * size_t{Index(risk)} + 1], lane, amount);
      continue;
    }
    const NodeId node = network.AsNode(risk);
    for (const Arc& arc : network.arcs(node))
      Add(slots_[Direction(arc.link, arc.head, node)], lane, amount);
  }
  context_.meter().Spend(context_.surcharged().size() / 8);
  const NodeId source = context_.query().source;
  start_[lane] = context_.Price(network.Risk(source)) +
                 context_.remaining().weight[Index(source)];
  limit_[lane] = std::nextafter(max_weight, kInfinity);
}

// Returns whether any distance fell.
bool TwinSweep::Sweep(size_t begin, size_t end) {
  Lanes* const distance = distance_.data();
  const Hop* const hops = hops_.data();
  const Lanes* const costs = costs_.data();
  auto fell = start_ < start_ - kInfinity;
  for (size_t slot = begin; slot < end; ++slot) {
    const auto [from, to] = hops[slot];
    const Lanes offered = distance[from] + costs[slot];
    const Lanes known = distance[to];
    const Lanes least = offered < known ? offered : known;
    fell |= least != known;
    distance[to] = least;
  }
  context_.meter().Spend(1 + (end - begin) / kArcsPerStep);
  return (fell[0] | fell[1]) != 0;
}

// Distances start at the limit, so that what lies beyond it needs no sweep.
bool TwinSweep::Run() {
  distance_.assign(row_.size(), limit_);
  distance_[0] = start_;

  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    if (!(sweep % 2 == 0 ? Sweep(1, first_back_)
                         : Sweep(first_back_, hops_.size())))
      return true;
  }
  return false;
}

// Back along arcs that account for the distance. They may form cycles of no
// weight, so it takes a search.
FoundPath TwinSweep::Trace(int lane, Path& path) {
  NodeId end = kNone<NodeId>;
  Weight weight = limit_[lane];
  for (const NodeId node : context_.query().destinations) {
    if (place_[node] == kNoPlace || distance_[place_[node]][lane] >= weight)
      continue;
    end = node;
    weight = distance_[place_[node]][lane];
  }
  if (end == kNone<NodeId>) return {FoundPath::kNoPath};
  const Network& network = context_.network();
  Dijkstra& dijkstra = context_.dijkstra();
  dijkstra.Start(network.node_count());
  dijkstra.Relax(Index(end), 0);
  const uint32_t source = dijkstra.Run([&](uint32_t state, double) {
    const NodeId node{state};
    if (node == context_.query().source) return false;
    for (const Arc& arc : network.arcs(node)) {
      const uint32_t slot = slots_[Direction(arc.link, arc.head, node)];
      if (distance_[hops_[slot].from][lane] + costs_[slot][lane] ==
          distance_[place_[node]][lane])
        dijkstra.Relax(Index(arc.head), 0, state, arc.link);
    }
    return true;
  });
  dijkstra.Trace(source, path);
  std::ranges::reverse(path);
  context_.meter().Spend(path.size() / 4);
  return {FoundPath::kFound, weight};
}

}  // namespace nines
