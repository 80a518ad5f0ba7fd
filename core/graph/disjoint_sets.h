// Union-find over nodes.
#pragma once

#include <utility>

#include "core/model/ids.h"

namespace nines {

class DisjointSets {
 public:
  explicit DisjointSets(size_t count) : parent_(count) {
    for (const NodeId node : parent_.ids()) parent_[node] = node;
  }

  NodeId Find(NodeId node) {
    while (parent_[node] != node) node = parent_[node] = parent_[parent_[node]];
    return node;
  }
  // False if they were joined already.
  bool Join(NodeId a, NodeId b) {
    a = Find(a);
    b = Find(b);
    if (b < a) std::swap(a, b);
    parent_[b] = a;
    return a != b;
  }

 private:
  IdVector<NodeId, NodeId> parent_;
};

}  // namespace nines
