// The Min-Mins Algorithm of Yang, Trajanovski and Kuipers (2014), Algorithm 1.
//
// Starting from the shortest path, it reroutes a random link of a path in hand,
// then tries one more path: fully link-disjoint, or sharing one reliable link.
// It returns the first route that meets the target, and otherwise the best that
// it saw. Unlike the loop as printed, it never exceeds k paths.
#pragma once

#include <cstdint>

#include "core/routing/published/heuristic_context.h"

namespace nines {

Paths MinMins(HeuristicContext& context, const Path& shortest, int iterations,
              uint64_t seed);

}  // namespace nines
