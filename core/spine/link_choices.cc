#include "core/spine/link_choices.h"

#include <algorithm>

#include "core/graph/disjoint_sets.h"
#include "core/spine/admissibility.h"

namespace nines {

LinkChoices AllTreeChoices(const SpineModel& model) {
  LinkChoices choices(model.network.link_count(), LinkChoice::kOut);
  for (const LinkId link : model.usable) {
    choices[link] =
        model.blocks.IsBridge(link) ? LinkChoice::kIn : LinkChoice::kOpen;
  }
  return choices;
}

bool DropImpossibleLinks(const SpineModel& model, LinkChoices& choices) {
  const Network& network = model.network;
  DisjointSets parts(network.node_count());
  Tree forest(network);
  for (const LinkId link : model.usable) {
    if (choices[link] != LinkChoice::kIn) continue;
    if (!parts.Join(network.link(link).source, network.link(link).target))
      return false;
    forest.Add(link);
  }
  Admissibility admissibility(model.labels);
  // Inexact labels may take an admissible path for one without a backup.
  const auto admissible = [&](NodeId part, NodeId other_part) {
    if (!model.labels.exact()) return true;
    for (const NodeId node : network.nodes()) {
      if (forest.arcs(node).size() == 1 &&
          (parts.Find(node) == part || parts.Find(node) == other_part) &&
          !admissibility.From(forest, node))
        return false;
    }
    return true;
  };
  for (const NodeId node : network.nodes()) {
    if (parts.Find(node) == node && !admissible(node, node)) return false;
  }
  for (const LinkId link : model.usable) {
    if (choices[link] != LinkChoice::kOpen) continue;
    const NodeId a = parts.Find(network.link(link).source);
    const NodeId b = parts.Find(network.link(link).target);
    forest.Add(link);
    if (a == b || !admissible(a, b)) choices[link] = LinkChoice::kOut;
    forest.Remove(link);
  }
  return true;
}

LowestTree FindLowestTree(const Network& network, const LinearBound& bound,
                          const LinkChoices& choices) {
  std::vector<LinkId> order;
  for (const LinkId link : network.links()) {
    if (choices[link] != LinkChoice::kOut) order.push_back(link);
  }
  std::ranges::sort(order, {}, [&](LinkId link) {
    return std::tuple(choices[link] != LinkChoice::kIn, bound.costs[link],
                      link);
  });
  LowestTree cheapest = {bound.constant, FirstSpanningLinks(network, order)};
  if (cheapest.links.size() + 1 < network.node_count()) return {};
  for (const LinkId link : cheapest.links) cheapest.value += bound.costs[link];
  return cheapest;
}

void DecideCostlyLinks(const Network& network, const LinearBound& bound,
                       const LowestTree& cheapest, double cutoff,
                       LinkChoices& choices) {
  const Tree tree(network, cheapest.links);
  // The least that a swap of each link adds to the bound.
  IdVector<LinkId, double> rise(network.link_count(), kInfinity);
  for (const LinkId in : network.links()) {
    if (choices[in] != LinkChoice::kOpen || tree.Has(in)) continue;
    tree.ForEachLink(network.link(in).source, network.link(in).target,
                     [&](LinkId out) {
                       if (choices[out] != LinkChoice::kOpen) return;
                       const double swap = bound.costs[in] - bound.costs[out];
                       rise[in] = std::min(rise[in], swap);
                       rise[out] = std::min(rise[out], swap);
                     });
  }
  for (const LinkId link : network.links()) {
    if (choices[link] == LinkChoice::kOpen &&
        (rise[link] == kInfinity || cheapest.value + rise[link] > cutoff))
      choices[link] = tree.Has(link) ? LinkChoice::kIn : LinkChoice::kOut;
  }
}

}  // namespace nines
