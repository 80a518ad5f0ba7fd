// The double-route search of Feijoo et al. (2011), section IV-B.
//
// Partial paths grow from the source. The next to grow has the least mean loss
// beside the complete paths so far, plus an estimate for the hops still to go
// (equations 11 to 15). The search stops after `complete_paths` complete paths
// and returns the best pair among them.
//
// The paper leaves the order open until the first path is complete; here that
// path is the shortest. It prunes by trying a path beside every other; here
// one bound stands in for that, which also never drops a path of a better pair.
#pragma once

#include "core/routing/published/heuristic_context.h"

namespace nines {

Paths BestFirstPair(HeuristicContext& context, const Path& shortest,
                    int complete_paths);

}  // namespace nines
