// The chance that a route's downtime in a period passes what a contract allows.
//
// The route is taken to be up for exponential times, and down for a mixture of
// them: one for each cut, which ends with the first of its repairs. The mixture
// is scaled to the route's exact unavailability and frequency of outages.
// Takács's formula then gives the downtime as a compound Poisson sum, whose
// transform is inverted by Abate and Whitt's Euler method. That is exact for
// one element with exponential repairs. Otherwise the relative error is of the
// order of a path's unavailability, and more far out in the tail.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/model/network.h"

namespace nines {

class OutageProcess {
 public:
  // `repair_hours` must be above 0 for each risk of the route that can fail.
  OutageProcess(const Network& network, NodeId source,
                std::span<const Path> paths,
                const std::function<double(RiskId)>& repair_hours);

  double unavailability() const { return unavailability_; }
  double outages_per_hour() const { return per_hour_; }
  // For a period that starts at a random time. `allowed` is a share of it.
  double BreachChance(double period_hours, double allowed) const;

 private:
  struct Kind {
    double share;
    double repairs_per_hour;
  };

  double unavailability_ = 1;
  double per_hour_ = 0;
  std::vector<Kind> kinds_;
};

}  // namespace nines
