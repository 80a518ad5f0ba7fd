// What is known of a figure: proved bounds, or an estimate.
#pragma once

#include <algorithm>

namespace nines {

// What the route evaluator's rounding may amount to, relatively.
inline constexpr double kExactGap = 1e-12;

// For assertions on figures that are not negative: a <= b, but for rounding.
inline bool NotAbove(double a, double b) {
  // Room for the rounding of long sums, yet below any search's tolerance.
  constexpr double kAssertionSlack = 100 * kExactGap;
  return a <= b * (1 + kAssertionSlack);
}

// On a probability of failure.
struct Bounds {
  double lower = 0;
  double upper = 1;

  bool Within(double gap) const { return upper - lower <= gap * lower; }
  bool exact() const { return Within(kExactGap); }
  void Tighten(const Bounds& other) {
    lower = std::min(1.0, std::max(lower, other.lower));
    upper = std::max(lower, std::min(upper, other.upper));
  }
};

struct Estimate {
  double mean = 0;
  // An approximate 95% interval.
  double low = 0;
  double high = 0;
};

inline Estimate AtMostOne(const Estimate& share) {
  return {std::min(1.0, share.mean), std::min(1.0, share.low),
          std::min(1.0, share.high)};
}

}  // namespace nines
