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
  std::vector<LinkId> outside;
  for (const LinkId id : network.links()) {
    const LinkSpec& link = network.link(id);
    if (network.usable(id) && entry[link.source] != id &&
        entry[link.target] != id) {
      outside.push_back(id);
    }
  }
  exact_ = outside.size() <= 256;
  std::mt19937_64 random;
  IdVector<NodeId, CutLabel> leaving(network.node_count());
  for (size_t i = 0; i < outside.size(); ++i) {
    CutLabel& label = labels_[outside[i]];
    if (exact_) {
      label.words[i / 64] = uint64_t{1} << i % 64;
    } else {
      std::ranges::generate(label.words, std::ref(random));
    }
    leaving[network.link(outside[i]).source] ^= label;
    leaving[network.link(outside[i]).target] ^= label;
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
  std::vector<CutLabel> basis;
  for (const LinkId link : links) {
    CutLabel label = labels_[link];
    for (const CutLabel& other : basis) {
      if (label.Has(other.LowestBit())) label ^= other;
    }
    if (label.LowestBit() < 0) return true;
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
