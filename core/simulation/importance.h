// Static Monte Carlo with importance sampling, for figures that are too small
// for a simulation through time.
//
// States come in turn from the true distribution and from ones in which about
// 1, 2, 4 and 8 parts are down, all about equally often. Each is weighted by
// its true probability over that in the whole mixture, so the estimate is
// unbiased and no weight passes five. Parts fail in a random order.
#pragma once

#include <optional>
#include <vector>

#include "core/model/bounds.h"
#include "core/simulation/scenario.h"

namespace nines {

struct SamplingResult {
  std::vector<Estimate> unavailability;  // By demand.
  uint64_t samples = 0;
};

// Takes about so many samples. If interrupted, from the batches that ended;
// nullopt if fewer than two did.
std::optional<SamplingResult> SampleStates(const Scenario& scenario,
                                           uint64_t samples, uint64_t seed,
                                           const Control& control);

}  // namespace nines
