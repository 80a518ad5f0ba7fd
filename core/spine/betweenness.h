// The k-betweenness of links: over all ordered node pairs, the share of their
// paths of at most k hops above the least that use the link.
//
// For k up to 2, a walk so short that never turns straight back is a simple
// path. The paths can then be counted by arc and by excess hops, as in
// Brandes's algorithm, without being listed. Time is about nodes × links ×
// degree.
#pragma once

#include "core/model/control.h"
#include "core/model/network.h"

namespace nines {

// k is 0, 1 or 2. The sums are partial if `control` interrupts.
IdVector<LinkId, double> LinkBetweenness(const Network& network, int k,
                                         const Control& control = {});

}  // namespace nines
