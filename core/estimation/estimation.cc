#include "core/estimation/estimation.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/model/probability.h"

namespace nines {
namespace {

constexpr int kFolds = 5;
// Repair times within a pool differ less than failure rates do.
constexpr double kLeastFailureShape = 0.25;
constexpr double kLeastRepairShape = 2;

// Adds what happened from `from` until `to`.
void Observe(const std::vector<Outage>& outages, double from, double to,
             ElementRates& rates) {
  double up = to - from;
  for (const Outage& outage : outages) {
    const double down = std::min(outage.end, to) - std::max(outage.start, from);
    if (down <= 0) continue;
    up -= down;
    rates.failed.events += outage.start >= from ? 1 : 0;
    rates.repaired += {outage.end <= to ? 1.0 : 0.0, down};
  }
  rates.failed.exposure += std::max(0.0, up);
}

// The elements of each value of a field.
std::map<size_t, std::vector<size_t>> GroupedBy(const History& history,
                                                size_t ElementHistory::*field) {
  std::map<size_t, std::vector<size_t>> groups;
  for (size_t i = 0; i < history.elements.size(); ++i)
    groups[history.elements[i].*field].push_back(i);
  return groups;
}

struct Fit {
  std::vector<Gamma> posteriors;
  std::vector<double> rates;
};

// A family starts from one event in the exposure `prior_exposure`.
Fit FitRates(const History& history, Estimator estimator,
             const std::vector<EventCount>& counts, double prior_exposure,
             double least_shape) {
  const auto counts_of = [&](const std::vector<size_t>& members) {
    std::vector<EventCount> some(members.size());
    std::ranges::transform(members, some.begin(),
                           [&](size_t i) { return counts[i]; });
    return some;
  };
  std::map<size_t, EventCount> families;
  for (size_t i = 0; i < counts.size(); ++i) {
    families
        .try_emplace(history.elements[i].family, EventCount{1, prior_exposure})
        .first->second += counts[i];
  }
  Fit fit = {std::vector<Gamma>(counts.size()),
             std::vector<double>(counts.size())};
  for (const auto& [pool, members] :
       GroupedBy(history, &ElementHistory::pool)) {
    const EventCount& family = families[history.elements[members[0]].family];
    const std::vector<Gamma> pooled = PoolRates(
        counts_of(members), family.events / family.exposure, least_shape);
    for (size_t i = 0; i < members.size(); ++i) {
      fit.posteriors[members[i]] = pooled[i];
      fit.rates[members[i]] = pooled[i].mean();
    }
  }
  if (estimator != Estimator::kRegression) return fit;
  for (const auto& [family, members] :
       GroupedBy(history, &ElementHistory::family)) {
    std::vector<const std::vector<double>*> features;
    for (const size_t i : members)
      features.push_back(&history.elements[i].features);
    const double rate = families[family].events / families[family].exposure;
    const std::vector<double> ratios =
        RegressRates(counts_of(members), features, rate);
    for (size_t i = 0; i < members.size(); ++i)
      fit.rates[members[i]] = rate * ratios[i];
  }
  return fit;
}

double DownShare(const ElementRates& rates, Estimator estimator) {
  if (estimator == Estimator::kRaw)
    return rates.repaired.exposure /
           (rates.repaired.exposure + rates.failed.exposure);
  return rates.failures_per_hour /
         (rates.failures_per_hour + rates.repairs_per_hour);
}

}  // namespace

void MergeOutages(std::vector<Outage>& outages) {
  std::ranges::sort(outages, {}, &Outage::start);
  std::vector<Outage> merged;
  for (const Outage& outage : outages) {
    if (merged.empty() || outage.start > merged.back().end)
      merged.push_back(outage);
    merged.back().end = std::max(merged.back().end, outage.end);
  }
  outages = std::move(merged);
}

std::vector<Gamma> PoolRates(const std::vector<EventCount>& counts,
                             double prior_rate, double least_shape) {
  struct Point {
    double shape;
    double rate;
    double weight;
  };
  EventCount all = {1, 1 / prior_rate};
  for (const EventCount& count : counts) all += count;
  std::vector<Point> points;
  for (int doubling = 0; doubling <= 9; ++doubling) {
    const double shape = std::ldexp(least_shape, doubling);
    const double step =
        0.5 * std::sqrt(1 / all.events +
                        1 / (1 + shape * static_cast<double>(counts.size())));
    double common = std::log(step);
    for (const EventCount& count : counts) {
      for (int seen = 0; seen < count.events; ++seen)
        common += std::log(shape + seen);
    }
    for (int offset = -12; offset <= 12; ++offset) {
      const double mean = all.events / all.exposure * std::exp(offset * step);
      const double rate = shape / mean;
      double weight = common + std::log(mean) - mean / prior_rate -
                      (all.events - 1) * std::log(rate);
      for (const EventCount& count : counts)
        weight -= (shape + count.events) * std::log1p(count.exposure / rate);
      points.push_back({shape, rate, weight});
    }
  }
  const double best = std::ranges::max(points, {}, &Point::weight).weight;
  std::erase_if(points,
                [&](const Point& point) { return point.weight < best - 20; });
  double total = 0;
  for (Point& point : points)
    total += point.weight = std::exp(point.weight - best);
  std::vector<Gamma> rates;
  for (const EventCount& count : counts) {
    double first = 0;
    double second = 0;
    for (const Point& point : points) {
      const Gamma given = {point.shape + count.events,
                           point.rate + count.exposure};
      first += point.weight / total * given.mean();
      second +=
          point.weight / total * given.mean() * (given.shape + 1) / given.rate;
    }
    rates.push_back(Gamma::FromMoments(first, second - first * first));
  }
  return rates;
}

std::vector<ElementRates> EstimateRates(const History& history,
                                        Estimator estimator, Outage held_out) {
  std::vector<ElementRates> all(history.elements.size());
  std::vector<EventCount> failed;
  std::vector<EventCount> repaired;
  EventCount repairs = {1, history.default_repair_hours};
  for (size_t i = 0; i < all.size(); ++i) {
    const ElementHistory& element = history.elements[i];
    ElementRates& rates = all[i];
    Observe(element.outages, 0, held_out.start, rates);
    Observe(element.outages, held_out.end, history.hours, rates);
    failed.push_back(
        {rates.failed.events, rates.failed.exposure * element.size});
    repaired.push_back(rates.repaired);
    repairs += rates.repaired;
    if (rates.failed.exposure > 0)
      rates.failures_per_hour = rates.failed.events / rates.failed.exposure;
    if (rates.repaired.exposure > 0)
      rates.repairs_per_hour = rates.repaired.events / rates.repaired.exposure;
  }
  if (estimator == Estimator::kRaw) return all;
  const Fit failing =
      FitRates(history, estimator, failed, 1, kLeastFailureShape);
  const Fit repairing =
      FitRates(history, estimator, repaired, repairs.exposure / repairs.events,
               kLeastRepairShape);
  for (size_t i = 0; i < all.size(); ++i) {
    const double size = history.elements[i].size;
    all[i].failures = {failing.posteriors[i].shape,
                       failing.posteriors[i].rate / size};
    all[i].failures_per_hour = failing.rates[i] * size;
    all[i].repairs = repairing.posteriors[i];
    all[i].repairs_per_hour = repairing.rates[i];
  }
  return all;
}

std::optional<PredictionError> CrossValidate(const History& history,
                                             Estimator estimator,
                                             const Control& control) {
  const double hours = history.hours / kFolds;
  PredictionError squares;
  for (int fold = 0; fold < kFolds; ++fold) {
    if (control.Interrupted()) return std::nullopt;
    const Outage held_out = {fold * hours, (fold + 1) * hours};
    const std::vector<ElementRates> predicted =
        EstimateRates(history, estimator, held_out);
    for (size_t i = 0; i < predicted.size(); ++i) {
      ElementRates seen;
      Observe(history.elements[i].outages, held_out.start, held_out.end, seen);
      const double expected =
          predicted[i].failures_per_hour * seen.failed.exposure;
      squares.failures_per_year +=
          std::pow((expected - seen.failed.events) * kHoursPerYear / hours, 2);
      squares.unavailability += std::pow(
          DownShare(predicted[i], estimator) - seen.repaired.exposure / hours,
          2);
    }
  }
  const double count = kFolds * static_cast<double>(history.elements.size());
  return PredictionError{std::sqrt(squares.failures_per_year / count),
                         std::sqrt(squares.unavailability / count)};
}

}  // namespace nines
