// Bounds and estimates as messages.
#pragma once

#include "core/model/bounds.h"
#include "nines/v1/analysis.pb.h"

namespace nines {

inline v1::Bounds Render(const Bounds& found) {
  v1::Bounds bounds;
  bounds.set_lower(found.lower);
  bounds.set_upper(found.upper);
  bounds.set_exact(found.exact());
  return bounds;
}

inline v1::Estimate Render(const Estimate& found) {
  v1::Estimate estimate;
  estimate.set_mean(found.mean);
  estimate.set_low(found.low);
  estimate.set_high(found.high);
  return estimate;
}

}  // namespace nines
