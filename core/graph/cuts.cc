#include "core/graph/cuts.h"

#include <algorithm>
#include <random>

#include "core/graph/disjoint_sets.h"

namespace nines {

CutLabels::CutLabels(const Network& network)
    : network_(network), labels_(network.link_count()) {
  IdVector<NodeId, LinkId> entry(network.node_count(), kNone<LinkId>);
  IdVector<NodeId, char> seen(network.node_count());
  std::vector<NodeId> order;
  for (const NodeId root : network.nodes()) {
    if (seen[root] != 0) continue;
    seen[root] = 1;
    order.push_back(root);
    for (size_t next = order.size() - 1; next < order.size(); ++next) {
      for (const Arc& arc : network.arcs(order[next])) {
        if (std::exchange(seen[arc.head], 1) != 0) continue;
        entry[arc.head] = arc.link;
        order.push_back(arc.head);
      }
    }
  }
  std::mt19937_64 random;
  IdVector<NodeId, Label> leaving(network.node_count());
  for (const LinkId id : network.links()) {
    const LinkSpec& link = network.link(id);
    if (!network.usable(id) || entry[link.source] == id ||
        entry[link.target] == id)
      continue;
    const Label high = random();
    labels_[id] = high << 64 | random();
    leaving[link.source] ^= labels_[id];
    leaving[link.target] ^= labels_[id];
  }
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    if (entry[*node] == kNone<LinkId>) continue;
    labels_[entry[*node]] = leaving[*node];
    leaving[network.Opposite(entry[*node], *node)] ^= leaving[*node];
  }
}

bool CutLabels::Splits(std::span<const LinkId> links) const {
  if (links.size() > 64) {
    IdVector<LinkId, char> out(network_.link_count());
    for (const LinkId link : links) out[link] = 1;
    DisjointSets parts(network_.node_count());
    for (const NodeId node : network_.nodes()) {
      for (const Arc& arc : network_.arcs(node)) {
        if (out[arc.link] == 0) parts.Join(node, arc.head);
      }
    }
    return std::ranges::any_of(links, [&](LinkId link) {
      return parts.Join(network_.link(link).source, network_.link(link).target);
    });
  }
  std::vector<Label> basis;
  for (const LinkId link : links) {
    Label label = labels_[link];
    for (const Label other : basis) label = std::min(label, label ^ other);
    if (label == 0) return true;
    basis.push_back(label);
  }
  return false;
}

std::vector<SrlgId> SplittingSrlgs(const Network& network) {
  std::vector<SrlgId> splitting;
  if (network.srlg_count() == 0) return splitting;
  const CutLabels labels(network);
  std::vector<LinkId> links;
  for (const SrlgId srlg : network.srlgs()) {
    links.assign(network.members(srlg).begin(), network.members(srlg).end());
    std::erase_if(links, [&](LinkId link) { return !network.usable(link); });
    if (labels.Splits(links)) splitting.push_back(srlg);
  }
  return splitting;
}

}  // namespace nines
