// A simple path through several via nodes, quickly and without a proof.
//
// Each leg (via_flow.h) is routed alone, and pays a penalty for a node that
// another leg holds. The penalty grows from round to round, and a node that was
// fought over stays dearer, until the legs that have other ways give way
// (negotiated congestion, as in the routing of chips).
#pragma once

#include <vector>

#include "core/routing/exact/path_context.h"

namespace nines {

class LegRouter {
 public:
  explicit LegRouter(PathContext& context) : context_(context) {}

  // Under the context's surcharges. The path is one that the rules allow.
  bool Find(Path& path);

 private:
  // Returns the leg's cost; infinite if there is no way.
  Weight Route(size_t stage, double pressure);
  void Hold(size_t stage, int change);
  NodeId Start(size_t stage) const;

  PathContext& context_;
  std::vector<Path> legs_;
  // By how many legs, and in how many rounds by more than one.
  SparseMap<NodeId, int> held_;
  SparseMap<NodeId, int> contested_;
};

}  // namespace nines
