// Proved bounds on a probability of failure.
#pragma once

#include <algorithm>

namespace nines {

struct Bounds {
  double lower = 0;
  double upper = 1;

  bool Within(double gap) const { return upper - lower <= gap * lower; }
  // As close as the route evaluator's rounding.
  bool exact() const { return Within(1e-12); }
  void Tighten(const Bounds& other) {
    lower = std::min(1.0, std::max(lower, other.lower));
    upper = std::max(lower, std::min(upper, other.upper));
  }
};

}  // namespace nines
