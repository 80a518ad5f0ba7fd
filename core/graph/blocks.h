// Components, blocks (biconnected components), bridges and cut nodes of the
// usable links, by Hopcroft and Tarjan's depth-first search. Linear time.
//
// On a simple path, the bridges and the nodes between links of two different
// blocks are exactly those that every path between the same ends must use.
#pragma once

#include <cstdint>
#include <vector>

#include "core/model/network.h"

namespace nines {

struct Blocks {
  static constexpr uint32_t kUnusable = UINT32_MAX;

  explicit Blocks(const Network& network);

  bool IsBridge(LinkId link) const {
    return block[link] != kUnusable && block_size[block[link]] == 1;
  }

  // Numbered in order of their first node.
  IdVector<NodeId, uint32_t> component;
  uint32_t component_count = 0;
  IdVector<LinkId, uint32_t> block;
  std::vector<uint32_t> block_size;  // In links.
  std::vector<NodeId> cut_nodes;
};

}  // namespace nines
