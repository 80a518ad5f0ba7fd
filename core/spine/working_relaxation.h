// A lower bound on the mean unavailability of the working paths.
//
// A link of a tree is on the path between two nodes exactly when it points one
// way as seen from the first, and the other way as seen from the second
// (rootings.h). Call (forward - backward) / 2 the link's lean from a root. Then
// a path's weight is the sum over all links of
//
//   on × |lean from one end - lean from the other|.
//
// For any tension between -on and on, tension × (the difference) is no more
// than that term, and it is linear in the shares. Every pair has a tension on
// every link, which grows with the difference; their sums are the charges.
//
// Unavailability is concave in weight, so each pair counts by a chord from its
// shortest path in the family to the heaviest that a tree could have.
//
// A step takes time, and the tensions take memory, of nodes² × links.
#pragma once

#include <memory>

#include "core/spine/relaxation.h"

namespace nines {

// Null if it would take too much memory.
std::unique_ptr<Relaxation> RelaxWorkingPaths(const SpineModel& model);

}  // namespace nines
