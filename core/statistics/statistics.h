// Quantiles, and the confidence intervals that are made of them.
#pragma once

#include <cstddef>

#include "core/model/bounds.h"

namespace nines {

// A gamma distribution, with the mean shape / rate.
struct Gamma {
  double shape;
  double rate;

  static Gamma FromMoments(double mean, double variance) {
    return {mean * mean / variance, mean / variance};
  }
  double mean() const { return shape / rate; }
  double Quantile(double share) const;
};

// Of x / y, for independent x and y.
double RatioQuantile(const Gamma& x, const Gamma& y, double share);

// A figure that is not negative, from independent batches of one size.
class BatchMeans {
 public:
  void Add(double value) {
    const double from_old = value - mean_;
    mean_ += from_old / static_cast<double>(++count_);
    squares_ += from_old * (value - mean_);
  }
  // Needs two batches. `one_more` is what one more typical event would add to a
  // batch's figure. The interval is Fay and Feuer's for sums of rare events: it
  // becomes Student's when they are many, and stays safe when there are none.
  Estimate Interval(double one_more) const;

 private:
  size_t count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace nines
