// An upper bound on each demand's unavailability: the chance that it is down if
// it loses every contention for a standby.
//
// In a state of the systems, demands claim the standbys of each route that they
// may be pushed onto, until no claim is added. A demand is safe if it has a
// route even without the links that have more claims than standbys. With few
// systems the states are listed, those of few failures first, and the rest
// count as down. With many, only the first route counts, and any failure on a
// rival's first route is taken for a claim.
#pragma once

#include <vector>

#include "core/protection/claims.h"

namespace nines {

std::vector<double> WorstContention(const ProtectedNetwork& protection,
                                    const Claims& claims,
                                    const Control& control);

}  // namespace nines
