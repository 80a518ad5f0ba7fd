// The lightest simple path that keeps a query's constraints, under the
// context's surcharges. Exact. Plain A* when links and nodes are all that
// count, and a label search otherwise.
#pragma once

#include "core/routing/exact/label_search.h"
#include "core/routing/exact/path_context.h"

namespace nines {

class PathFinder {
 public:
  explicit PathFinder(PathContext& context)
      : context_(context), labels_(context) {}

  // Leaves `path` unspecified unless one is found.
  FoundPath Find(const PathTerms& terms, Path& path);

  // Whether searches on these terms take polynomial time.
  bool IsPlain(const PathTerms& terms) const;

 private:
  FoundPath FindPlain(Weight max_weight, Path& path);

  PathContext& context_;
  LabelSearch labels_;
};

}  // namespace nines
