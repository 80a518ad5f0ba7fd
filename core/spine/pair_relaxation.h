// A lower bound on the mean unavailability of working path and backup together.
//
// Let each pair choose a plan of its own, as if it could have any tree
// (pair_plan.h). Alone, that gives little more than the floors. But the pairs
// pay for what they assume of each link, and one tree collects the payments
// (pair_mix.h, rootings.h). With a real tree and the plans that it gives, the
// payments can only lower the total. So at any prices,
//
//   the objective >= each pair's cheapest plan + the least that a tree pays.
//
// That is a Lagrangian relaxation. Good prices come from column generation: a
// round takes many cheap steps in which each pair mixes only the few plans that
// it knows. Then one search for each pair, over all its plans, gives the bound
// and new plans.
//
// A step takes time, and the prices take memory, of pairs × links.
#pragma once

#include <memory>

#include "core/spine/relaxation.h"

namespace nines {

// For an objective with backups. Null if the problem is too large.
std::unique_ptr<Relaxation> RelaxPairs(const SpineModel& model);

}  // namespace nines
