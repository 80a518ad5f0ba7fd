// The SRLGs that no path can avoid, because without their links two successive
// stops (via_flow.h) are not connected. Only exclusions restrict the paths
// here, so what is found is unavoidable under every other constraint too.
//
// A workspace for one thread.
#pragma once

#include <span>
#include <vector>

#include "core/routing/exact/path_context.h"

namespace nines {

class Separators {
 public:
  explicit Separators(PathContext& context) : context_(context) {}

  // For each request, after its context has started. Clears the surcharges.
  void Find();
  // May list one twice.
  std::span<const RiskId> srlgs() const { return found_; }

 private:
  void FindOnLeg(size_t stage);
  bool FindAnyLeg(size_t stage);

  PathContext& context_;
  SparseMap<NodeId, LinkId> reached_by_;
  // For each SRLG, how many of the leg's first paths all touch it.
  SparseMap<SrlgId, size_t> touched_;
  size_t met_ = 0;
  std::vector<NodeId> stack_;
  std::vector<RiskId> found_;
};

}  // namespace nines
