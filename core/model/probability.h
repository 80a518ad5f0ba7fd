// Arithmetic on probabilities of failure that stays accurate near zero.
#pragma once

#include <cmath>
#include <limits>

namespace nines {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kHoursPerYear = 8760;
inline constexpr double kHoursPerMonth = kHoursPerYear / 12;

// -log(availability). The weights of risks in series add.
using Weight = double;

// The weight of what is always down: finite, so that differences of weights
// are defined, and so large that exp(-weight) is zero.
inline constexpr Weight kDownWeight = 750;

inline double DownChance(Weight weight) { return -std::expm1(-weight); }

// The probability of being down.
class Unavailability {
 public:
  constexpr Unavailability() = default;
  constexpr explicit Unavailability(double value) : value_(value) {}
  static Unavailability FromWeight(Weight weight) {
    return Unavailability(DownChance(weight));
  }
  // Reads `availability` as the decimal that a person wrote, so 0.9999 gives
  // 1e-4 and not 9.999999999998899e-5.
  static Unavailability FromAvailability(double availability);
  static Unavailability FromRepairs(double mtbf_hours, double mttr_hours) {
    return Unavailability(mttr_hours / (mtbf_hours + mttr_hours));
  }

  constexpr double value() const { return value_; }
  Weight weight() const {
    return value_ >= 1 ? kDownWeight : -std::log1p(-value_);
  }
  friend constexpr bool operator==(Unavailability, Unavailability) = default;

 private:
  double value_ = 0;
};

// The weight of two independent paths in parallel.
inline Weight ParallelWeight(Weight x, Weight y) {
  const double down_x = DownChance(x);
  const double both = down_x * DownChance(y);
  if (both < 0.5) return -std::log1p(-both);
  return std::fmin(kDownWeight,
                   -std::log(std::exp(-x) + std::exp(-y) * down_x));
}

// The y with ParallelWeight(x, y) = total; infinite when every y stays below.
inline Weight ParallelPartner(Weight x, Weight total) {
  if (total >= x) return kInfinity;
  const double down_x = DownChance(x);
  const double down_y = DownChance(total) / down_x;
  if (down_y < 0.5) return -std::log1p(-down_y);
  return total - std::log(DownChance(x - total) / down_x);
}

}  // namespace nines
