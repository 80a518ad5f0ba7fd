#include "core/spine/tree.h"

#include <algorithm>

#include "core/graph/disjoint_sets.h"

namespace nines {

Tree::Tree(const Network& network)
    : network_(&network),
      member_(network.link_count()),
      arcs_(network.node_count()),
      places_(network.node_count()) {}

Tree::Tree(const Network& network, std::span<const LinkId> links)
    : Tree(network) {
  for (const LinkId link : links) Add(link);
  Root();
}

void Tree::Add(LinkId link) {
  const LinkSpec& ends = network_->link(link);
  member_[link] = 1;
  arcs_[ends.source].push_back({ends.target, link, 0});
  arcs_[ends.target].push_back({ends.source, link, 0});
}

void Tree::Remove(LinkId link) {
  member_[link] = 0;
  for (const NodeId end :
       {network_->link(link).source, network_->link(link).target}) {
    *std::ranges::find(arcs_[end], link, &Arc::link) = arcs_[end].back();
    arcs_[end].pop_back();
  }
}

std::vector<LinkId> Tree::links() const {
  std::vector<LinkId> links;
  for (const LinkId link : network_->links()) {
    if (Has(link)) links.push_back(link);
  }
  return links;
}

void Tree::Root() {
  order_.clear();
  stack_ = {NodeId{0}};
  places_[NodeId{0}] = {NodeId{0}, kNone<LinkId>, 0, 1};
  while (!stack_.empty()) {
    const NodeId node = stack_.back();
    stack_.pop_back();
    places_[node].position = static_cast<uint32_t>(order_.size());
    order_.push_back(node);
    for (const Arc& arc : arcs_[node]) {
      if (arc.link == parent_link(node)) continue;
      places_[arc.head] = {node, arc.link, 0, 1};
      stack_.push_back(arc.head);
    }
  }
  for (size_t i = order_.size() - 1; i > 0; --i) {
    places_[parent(order_[i])].size += places_[order_[i]].size;
  }
}

NodeId Tree::LowerEnd(LinkId link) const {
  const LinkSpec& ends = network_->link(link);
  return parent_link(ends.source) == link ? ends.source : ends.target;
}

int Tree::Diameter() const {
  IdVector<NodeId, int> height(order_.size());
  int diameter = 0;
  for (size_t i = order_.size() - 1; i > 0; --i) {
    int& above = height[parent(order_[i])];
    diameter = std::max(diameter, above + height[order_[i]] + 1);
    above = std::max(above, height[order_[i]] + 1);
  }
  return diameter;
}

Path Tree::PathBetween(NodeId from, NodeId to) const {
  Path up;
  Path down;
  while (from != to) {
    const bool climb = places_[from].position > places_[to].position;
    NodeId& lower = climb ? from : to;
    (climb ? up : down).push_back(parent_link(lower));
    lower = parent(lower);
  }
  up.insert(up.end(), down.rbegin(), down.rend());
  return up;
}

std::vector<LinkId> FirstSpanningLinks(const Network& network,
                                       std::span<const LinkId> preferred) {
  DisjointSets parts(network.node_count());
  std::vector<LinkId> links;
  for (const LinkId link : preferred) {
    if (parts.Join(network.link(link).source, network.link(link).target))
      links.push_back(link);
  }
  return links;
}

double CountSpanningTrees(const Network& network) {
  // Eliminating a node joins its neighbours, as in a network of resistors, and
  // the count is the product of the degrees met on the way.
  const size_t count = network.node_count();
  std::vector<double> links(count * count);
  for (const NodeId node : network.nodes()) {
    for (const Arc& arc : network.arcs(node))
      ++links[Index(node) * count + Index(arc.head)];
  }
  double trees = 1;
  for (size_t last = count - 1; last > 0; --last) {
    const double* row = &links[last * count];
    double degree = 0;
    for (size_t i = 0; i < last; ++i) degree += row[i];
    trees *= degree;
    for (size_t i = 0; i < last; ++i) {
      for (size_t j = 0; j < last && row[i] > 0; ++j)
        links[i * count + j] += row[i] * row[j] / degree;
    }
  }
  return trees;
}

}  // namespace nines
