// The lightest simple path that keeps a query's constraints, under the
// context's surcharges. Exact. Plain A* when links and nodes are all that
// count, a flow if there is also one via node, and a label search otherwise.
#pragma once

#include "core/routing/exact/label_search.h"
#include "core/routing/exact/path_context.h"

namespace nines {

class PathFinder {
 public:
  explicit PathFinder(PathContext& context) : context_(context) {}

  // For each request, after its context has started.
  void Start() { via_flow_.Start(); }
  ViaFlow& via_flow() { return via_flow_; }

  // Leaves `path` unspecified unless one is found.
  FoundPath Find(const PathTerms& terms, Path& path);

  // Whether searches on these terms take polynomial time.
  bool IsPlain(const PathTerms& terms) const;

 private:
  FoundPath FindPlain(Weight max_weight, Path& path);

  FoundPath FindThroughOneVia(Weight max_weight, Path& path);

  PathContext& context_;
  ViaFlow via_flow_{context_};
  LabelSearch labels_{context_, via_flow_};
  std::vector<Path> legs_;
};

}  // namespace nines
