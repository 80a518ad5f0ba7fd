// Failure and repair rates from outage records in which most elements have
// never failed.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/statistics/statistics.h"

namespace nines {

// In hours from the start of the period observed, which it may reach beyond.
struct Outage {
  double start;
  double end;
};

// Joins those that overlap or touch, and sorts them.
void MergeOutages(std::vector<Outage>& outages);

struct ElementHistory {
  // Links, nodes and SRLGs are three families.
  size_t family = 0;
  // Elements of one type have one pool, which is within one family.
  size_t pool = 0;
  // What failures are in proportion to: a link's length, or 1.
  double size = 1;
  // For the regression; as many for each element of a family.
  std::vector<double> features{};
  std::vector<Outage> outages{};  // Merged.
};

// Events, and the time in which they could come.
struct EventCount {
  double events = 0;
  double exposure = 0;

  void operator+=(const EventCount& other) {
    events += other.events;
    exposure += other.exposure;
  }
};

// Each element's rate, when those of a pool are drawn from one gamma
// distribution. Its mean has an exponential prior about `prior_rate`, its shape
// a log-uniform one from `least_shape` up, and both are integrated out.
std::vector<Gamma> PoolRates(const std::vector<EventCount>& counts,
                             double prior_rate, double least_shape);

// Each element's rate over `rate`, by support-vector regression on `features`
// with a Gaussian kernel and a squared loss, each element weighted by the
// events that were expected of it. Never below a tenth.
std::vector<double> RegressRates(
    const std::vector<EventCount>& counts,
    const std::vector<const std::vector<double>*>& features, double rate);

enum class Estimator { kRaw, kPooled, kRegression };
inline constexpr std::array kEstimators = {Estimator::kRaw, Estimator::kPooled,
                                           Estimator::kRegression};

struct ElementRates {
  // Failures in the hours up, and repairs in the hours down.
  EventCount failed{};
  EventCount repaired{};
  double failures_per_hour = 0;
  double repairs_per_hour = 0;
  // The posteriors of the two, unless the estimator is the raw ratio.
  Gamma failures{1, 1};
  Gamma repairs{1, 1};
};

struct History {
  std::vector<ElementHistory> elements{};
  double hours = 0;
  // For a log without any downtime.
  double default_repair_hours = 12;
};

// From the whole period, or without the hours of `held_out`.
std::vector<ElementRates> EstimateRates(const History& history,
                                        Estimator estimator,
                                        Outage held_out = {0, 0});

// Root mean squares over the elements.
struct PredictionError {
  double failures_per_year = 0;
  double unavailability = 0;
};

// Predicts each fifth of the period from the other four. Nullopt if
// interrupted.
std::optional<PredictionError> CrossValidate(const History& history,
                                             Estimator estimator,
                                             const Control& control);

}  // namespace nines
