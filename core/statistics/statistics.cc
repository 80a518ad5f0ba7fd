#include "core/statistics/statistics.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace nines {
namespace {

using InDoubles =
    boost::math::policies::policy<boost::math::policies::promote_double<false>>;

constexpr double kNormalQuantile = 1.959963984540054;
// Boost's series converge too slowly beyond this, where skew no longer shows.
constexpr double kLargestShape = 1e8;

// Student's 97.5% quantile over the normal one.
double StudentFactor(size_t freedom) {
  const auto n = static_cast<double>(freedom);
  const double x = boost::math::ibeta_inv(n / 2, 0.5, 0.05, InDoubles());
  return std::sqrt(n * (1 - x) / x) / kNormalQuantile;
}

}  // namespace

double Gamma::Quantile(double share) const {
  const double held = std::min(shape, kLargestShape);
  return mean() * boost::math::gamma_p_inv(held, share, InDoubles()) / held;
}

double RatioQuantile(const Gamma& x, const Gamma& y, double share) {
  const double a = std::min(x.shape, kLargestShape);
  const double b = std::min(y.shape, kLargestShape);
  double rest = 0;
  const double part = boost::math::ibeta_inv(a, b, share, &rest, InDoubles());
  return part / rest * (x.mean() / a) / (y.mean() / b);
}

Estimate BatchMeans::Interval(double one_more) const {
  const auto count = static_cast<double>(count_);
  const double variance =
      std::pow(StudentFactor(count_ - 1), 2) * squares_ / (count - 1) / count;
  const double unit = one_more / count;
  const auto quantile = [](double mean, double spread, double share) {
    return mean > 0 && spread > 0
               ? Gamma::FromMoments(mean, spread).Quantile(share)
               : mean;
  };
  return {mean_, quantile(mean_, variance, 0.025),
          quantile(mean_ + unit, variance + unit * unit, 0.975)};
}

}  // namespace nines
