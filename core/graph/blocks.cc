#include "core/graph/blocks.h"

#include <algorithm>

namespace nines {
namespace {

struct Frame {
  NodeId node;
  LinkId entry;
  size_t next_arc;
};

// Moves the links down to `entry` from `open` into a new block.
void CloseBlock(LinkId entry, std::vector<LinkId>& open, Blocks& blocks) {
  const auto id = static_cast<uint32_t>(blocks.block_size.size());
  uint32_t& size = blocks.block_size.emplace_back(0);
  for (LinkId link = kNone<LinkId>; link != entry; ++size) {
    link = open.back();
    open.pop_back();
    blocks.block[link] = id;
  }
}

}  // namespace

Blocks::Blocks(const Network& network)
    : component(network.node_count()), block(network.link_count(), kUnusable) {
  IdVector<NodeId, uint32_t> order(network.node_count());
  IdVector<NodeId, uint32_t> low(network.node_count());
  uint32_t visited = 0;
  std::vector<Frame> stack;
  std::vector<LinkId> open;
  const auto enter = [&](NodeId node, LinkId entry) {
    order[node] = low[node] = ++visited;
    component[node] = component_count;
    stack.push_back({node, entry, 0});
  };
  for (const NodeId root : network.nodes()) {
    if (order[root] != 0) continue;
    enter(root, kNone<LinkId>);
    while (!stack.empty()) {
      const auto [node, entry, next_arc] = stack.back();
      if (next_arc == network.arcs(node).size()) {
        stack.pop_back();
        if (stack.empty()) break;
        const NodeId parent = stack.back().node;
        low[parent] = std::min(low[parent], low[node]);
        if (low[node] >= order[parent]) CloseBlock(entry, open, *this);
        continue;
      }
      const Arc& arc = network.arcs(node)[stack.back().next_arc++];
      if (arc.link == entry || order[arc.head] > order[node]) continue;
      open.push_back(arc.link);
      if (order[arc.head] == 0) {
        enter(arc.head, arc.link);
      } else {
        low[node] = std::min(low[node], order[arc.head]);
      }
    }
    ++component_count;
  }
  for (const NodeId node : network.nodes()) {
    const std::span<const Arc> arcs = network.arcs(node);
    if (std::ranges::any_of(arcs, [&](const Arc& arc) {
          return block[arc.link] != block[arcs[0].link];
        })) {
      cut_nodes.push_back(node);
    }
  }
}

}  // namespace nines
