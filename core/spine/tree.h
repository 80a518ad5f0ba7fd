// A forest among a network's links, which may be rooted once it spans.
#pragma once

#include <span>
#include <vector>

#include "core/model/network.h"

namespace nines {

class Tree {
 public:
  explicit Tree(const Network& network);
  // Rooted.
  Tree(const Network& network, std::span<const LinkId> links);

  void Add(LinkId link);
  void Remove(LinkId link);
  bool Has(LinkId link) const { return member_[link] != 0; }
  std::span<const Arc> arcs(NodeId node) const { return arcs_[node]; }
  // Ascending.
  std::vector<LinkId> links() const;

  // Hangs the tree from node 0. What follows holds until the next change.
  void Root();
  // Each node is followed at once by all those below it.
  std::span<const NodeId> order() const { return order_; }
  uint32_t position(NodeId node) const { return places_[node].position; }
  NodeId parent(NodeId node) const { return places_[node].parent; }
  LinkId parent_link(NodeId node) const { return places_[node].link; }
  // The end of a tree link that is further from the root.
  NodeId LowerEnd(LinkId link) const;
  // The nodes below one, itself included.
  std::span<const NodeId> Below(NodeId node) const {
    return order().subspan(places_[node].position, places_[node].size);
  }
  int Diameter() const;

  // Visits the links between two nodes, in no useful order.
  template <class Visit>
  void ForEachLink(NodeId a, NodeId b, Visit visit) const {
    while (a != b) {
      // The later of the two in the order is not above the other.
      if (places_[a].position < places_[b].position) std::swap(a, b);
      visit(places_[a].link);
      a = places_[a].parent;
    }
  }
  Path PathBetween(NodeId from, NodeId to) const;

 private:
  struct Place {
    NodeId parent;
    LinkId link;
    uint32_t position;
    uint32_t size;
  };

  const Network* network_;
  IdVector<LinkId, int> member_;
  IdVector<NodeId, std::vector<Arc>> arcs_;
  IdVector<NodeId, Place> places_;
  std::vector<NodeId> order_;
  std::vector<NodeId> stack_;
};

// Kruskal's algorithm: the links of `preferred` that close no cycle, in order.
std::vector<LinkId> FirstSpanningLinks(const Network& network,
                                       std::span<const LinkId> preferred);

// By Kirchhoff's theorem, to rounding error. Cubic in the number of nodes.
double CountSpanningTrees(const Network& network);

}  // namespace nines
