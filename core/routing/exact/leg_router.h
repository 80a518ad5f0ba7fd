// A simple path through several via nodes, quickly and without a proof.
//
// Each leg (via_flow.h) is routed alone, and pays a penalty for a node that
// another leg holds. A node gets dearer with every round in which it is fought
// over, until the legs that have other ways give way (negotiated congestion, as
// in the routing of chips).
#pragma once

#include <vector>

#include "core/routing/exact/path_context.h"

namespace nines {

class LegRouter {
 public:
  explicit LegRouter(PathContext& context) : context_(context) {}

  // For each request.
  void Start();
  // Under the context's surcharges, for a few rounds and then until the meter
  // ends. The path is one that the rules allow.
  bool Find(Path& path);

 private:
  // Returns the leg's cost; infinite if there is no way.
  Weight Route(size_t stage);
  void Hold(size_t stage, int change);
  NodeId StartOf(size_t stage) const;

  PathContext& context_;
  std::vector<Path> legs_;
  // By how many legs, and in how many rounds by more than one.
  SparseMap<NodeId, int> held_;
  SparseMap<NodeId, int> contested_;
  // The unit of penalties: about a link's weight.
  Weight pressure_ = 0;
};

}  // namespace nines
