// Outage records drawn from known rates.
#pragma once

#include <vector>

#include "core/estimation/estimation.h"
#include "tests/support/networks.h"

namespace nines::test {

struct SyntheticLog {
  History history;
  std::vector<double> failures_per_hour;
};

// Links of 5 to 150 km. One type has 1.5 cuts per 1,000 km a year and the other
// 6, each link off by a log-uniform factor of up to 2.5 either way, which is
// not the model's gamma. Repairs take 10 hours on average.
SyntheticLog DrawLog(Random& random, int links, double years);

struct Recovery {
  // Of failures a year: the root mean square, and the share of links whose
  // interval holds the truth.
  double error = 0;
  double coverage = 0;
  int called_perfect = 0;
};

Recovery Recover(const SyntheticLog& log, Estimator estimator);

}  // namespace nines::test
