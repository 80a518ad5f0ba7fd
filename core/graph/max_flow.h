// Maximum flow over undirected links, by shortest augmenting paths (Edmonds and
// Karp).
#pragma once

#include <algorithm>
#include <vector>

#include "core/model/network.h"

namespace nines {

// A flow's value sums many augmentations, and may round this far short.
inline constexpr double kFlowRounding = 1e-9;
// Much less on one link, so that a link with a little room left is not full.
inline constexpr double kLinkFlowRounding = 1e-12;

inline bool Carries(double flow, double demand) {
  return flow >= demand * (1 - kFlowRounding);
}
inline bool Saturates(double flow, double capacity) {
  return flow >= capacity * (1 - kLinkFlowRounding);
}

struct Flow {
  double value = 0;
  // Positive from a link's source to its target.
  IdVector<LinkId, double> on{};
};

// A workspace for one thread.
class MaxFlow {
 public:
  MaxFlow(const Network& network, NodeId source, NodeId target)
      : network_(network),
        source_(source),
        target_(target),
        entered_by_(network.node_count()) {}

  Flow Empty() const {
    return {0, IdVector<LinkId, double>(network_.link_count())};
  }

  // Raises `flow` until it reaches `limit` or is the largest; its value is
  // infinite if both `limit` and a path's capacity are.
  template <class Capacity>
  void Raise(Flow& flow, double limit, Capacity capacity) {
    while (!Saturates(flow.value, limit) && FindPath(flow, capacity)) {
      double amount = limit - flow.value;
      WalkBack([&](LinkId link, double sign) {
        amount = std::min(amount, capacity(link) - sign * flow.on[link]);
      });
      WalkBack(
          [&](LinkId link, double sign) { flow.on[link] += sign * amount; });
      flow.value += amount;
    }
  }

 private:
  double Sign(LinkId link, NodeId from) const {
    return network_.link(link).source == from ? 1 : -1;
  }

  template <class Capacity>
  bool FindPath(const Flow& flow, Capacity& capacity) {
    std::ranges::fill(entered_by_, kNone<LinkId>);
    queue_.assign(1, source_);
    for (size_t i = 0; i < queue_.size(); ++i) {
      const NodeId node = queue_[i];
      for (const Arc& arc : network_.arcs(node)) {
        if (arc.head == source_ || entered_by_[arc.head] != kNone<LinkId> ||
            Saturates(Sign(arc.link, node) * flow.on[arc.link],
                      capacity(arc.link))) {
          continue;
        }
        entered_by_[arc.head] = arc.link;
        if (arc.head == target_) return true;
        queue_.push_back(arc.head);
      }
    }
    return false;
  }

  template <class Visit>
  void WalkBack(Visit visit) const {
    for (NodeId node = target_; node != source_;) {
      const LinkId link = entered_by_[node];
      node = network_.Opposite(link, node);
      visit(link, Sign(link, node));
    }
  }

  const Network& network_;
  NodeId source_;
  NodeId target_;
  IdVector<NodeId, LinkId> entered_by_;
  std::vector<NodeId> queue_;
};

}  // namespace nines
