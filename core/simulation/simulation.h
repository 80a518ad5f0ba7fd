// Failures and repairs through time, event by event.
//
// A part stays up for an exponential time, and then down for its repair. The
// years are divided among independent batches that each start in a state drawn
// from the long run, so no warm-up is needed and the batches give the interval.
// A seed gives the same figures on any number of threads.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/model/bounds.h"
#include "core/simulation/scenario.h"

namespace nines {

// The upper ends of the classes of outage length; a last class has the rest.
inline constexpr std::array<double, 11> kOutageClassHours = {
    1.0 / 3600, 1.0 / 60, 1.0 / 6, 1, 2, 4, 8, 12, 24, 48, 168};

inline constexpr std::array kSlaPeriodHours = {kHoursPerMonth, kHoursPerYear};

struct SimulationOptions {
  // Above 0 for each risk of a part.
  IdVector<RiskId, double> repair_hours{};
  // Zero for those of about 20 million events.
  double years = 0;
  uint64_t seed = 0;
  // How long a demand is down when a failure moves it.
  double switch_hours = 0;
  // As against exponential.
  bool fixed_repairs = false;
  // By demand: the share of a month or a year that it may be down. Empty, or
  // infinite, for none.
  std::vector<double> allowed{};
};

struct SimulatedDemand {
  Estimate unavailability{};
  Estimate outages_per_year{};
  // Of the outages that began and ended within a batch.
  std::array<uint64_t, kOutageClassHours.size() + 1> outages{};
  double mean_hours = 0;
  double longest_hours = 0;
  // The shares of months and of years with more downtime than allowed; absent
  // if a batch is shorter than that.
  std::array<std::optional<Estimate>, kSlaPeriodHours.size()> breaches{};
};

struct SimulationResult {
  std::vector<SimulatedDemand> demands;
  double years = 0;
  uint64_t events = 0;
};

// If interrupted, from the batches that ended; nullopt if fewer than two did.
std::optional<SimulationResult> Simulate(const Scenario& scenario,
                                         const SimulationOptions& options,
                                         const Control& control);

}  // namespace nines
