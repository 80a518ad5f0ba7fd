// An estimate of the chance that two nodes are apart, however small it is.
//
// Every risk starts down, and is repaired at a random time such that at time 1
// it is still down with its unavailability. Trials that are still apart at each
// of many stages are copied for the next (fixed-effort splitting), so no stage
// has a rare event. The product of the surviving shares is unbiased, and
// independent runs give the interval.
#pragma once

#include <optional>

#include "core/model/bounds.h"
#include "core/model/control.h"
#include "core/model/network.h"

namespace nines {

// Given that the terminals themselves are up. Nullopt if interrupted before
// eight runs, or if no trial came through.
std::optional<Estimate> EstimateApart(const Network& network, NodeId source,
                                      NodeId target, uint64_t seed,
                                      int max_runs, const Control& control);

}  // namespace nines
