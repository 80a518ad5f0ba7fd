#include "core/simulation/simulation.h"

#include <algorithm>
#include <queue>
#include <utility>

#include "core/model/parallel.h"
#include "core/statistics/statistics.h"

namespace nines {
namespace {

constexpr double kDefaultEvents = 2e7;
constexpr double kMinBatches = 64;
constexpr double kEventsInBatch = 2e6;
// Keeps the clock's rounding below a millisecond.
constexpr double kMaxBatchYears = 1e5;
constexpr size_t kPeriods = kSlaPeriodHours.size();

// One demand's outages in one batch. Those that touch are one.
class Log {
 public:
  Log(double horizon, double allowed) : horizon_(horizon), allowed_(allowed) {}

  // Down from `now` until `until`, which Restore may bring forward.
  void Interrupt(double now, double until) {
    if (now > end_) {
      Close();
      start_ = now;
    }
    end_ = until;
  }
  void Restore(double now) { end_ = now; }

  void Finish() {
    Close();
    for (size_t period = 0; period < kPeriods; ++period) CloseWindow(period);
  }

  double down_hours = 0;
  double squared_hours = 0;
  double begun = 0;
  double whole_hours = 0;
  double longest_hours = 0;
  std::array<uint32_t, kOutageClassHours.size() + 1> classes{};
  std::array<double, kPeriods> breaches{};

 private:
  struct Window {
    double number = 0;
    double down_hours = 0;
  };

  void Close() {
    const double end = std::min(end_, horizon_);
    const double hours = end - start_;
    if (hours <= 0) return;
    down_hours += hours;
    squared_hours += hours * hours;
    begun += start_ > 0 ? 1 : 0;
    if (start_ > 0 && end < horizon_) {
      whole_hours += hours;
      longest_hours = std::max(longest_hours, hours);
      // A fixed repair that ends on a class's limit belongs to that class.
      ++classes[std::ranges::lower_bound(kOutageClassHours, hours - 2e-7) -
                kOutageClassHours.begin()];
    }
    for (size_t period = 0; period < kPeriods && allowed_ < 1; ++period)
      Spread(period, end);
  }

  void Spread(size_t period, double end) {
    const double length = kSlaPeriodHours[period];
    Window& window = windows_[period];
    const double first = std::floor(start_ / length);
    const double last = std::floor(end / length);
    if (first != window.number) CloseWindow(period, first);
    window.down_hours += std::min(end, (first + 1) * length) - start_;
    if (last == first) return;
    CloseWindow(period, last);
    breaches[period] += last - first - 1;
    window.down_hours = end - last * length;
  }

  void CloseWindow(size_t period, double next = 0) {
    const double length = kSlaPeriodHours[period];
    const Window window = std::exchange(windows_[period], {next});
    if (window.down_hours > allowed_ * length &&
        (window.number + 1) * length <= horizon_)
      ++breaches[period];
  }

  double horizon_;
  double allowed_;
  double start_ = -1;
  double end_ = -1;
  std::array<Window, kPeriods> windows_{};
};

struct Batch {
  std::vector<Log> logs{};
  uint64_t events = 0;
};

// Failures come as one Poisson stream, and pick a part by its rate. One that
// picks a part that is down already does nothing.
class Simulator {
 public:
  Simulator(const Scenario& scenario, const SimulationOptions& options)
      : scenario_(scenario), options_(options), failures_(Rates()) {}

  double events_per_year() const {
    return 2 * failures_.total() * kHoursPerYear;
  }

  std::optional<Batch> Run(uint64_t number, double horizon,
                           const Control& control) const {
    if (control.Interrupted()) return std::nullopt;
    RandomStream random(options_.seed, number);
    const std::unique_ptr<Switching> switching = scenario_.start();
    Batch batch;
    for (size_t i = 0; i < scenario_.demand_count; ++i)
      batch.logs.emplace_back(
          horizon, options_.allowed.empty() ? kInfinity : options_.allowed[i]);
    for (const uint32_t demand : scenario_.unrouted)
      batch.logs[demand].Interrupt(0, kInfinity);
    using Repair = std::pair<double, uint32_t>;
    std::priority_queue<Repair, std::vector<Repair>, std::greater<>> repairs;
    repairs.emplace(kInfinity, 0);
    std::vector<char> down(scenario_.parts.size());
    const auto set = [&](uint32_t part, bool failed, double now) {
      down[part] = failed ? 1 : 0;
      switching->Set(part, failed, random);
      Record(switching->changes, now, batch.logs);
    };
    for (const uint32_t part : DownAtFirst(random)) {
      set(part, true, 0);
      if (scenario_.parts[part].down == 1) continue;
      repairs.emplace(
          RepairHours(part) *
              (options_.fixed_repairs ? random.Unit() : random.Exponential()),
          part);
    }
    Meter meter;
    meter.Start(control);
    const double mean_gap = 1 / failures_.total();
    double failure = random.Exponential() * mean_gap;
    while (std::min(failure, repairs.top().first) < horizon) {
      if (!meter.Spend(1)) return std::nullopt;
      if (const auto [now, part] = repairs.top(); now < failure) {
        repairs.pop();
        set(part, false, now);
        ++batch.events;
        continue;
      }
      if (const uint32_t part = failures_(random); down[part] == 0) {
        set(part, true, failure);
        repairs.emplace(
            failure + RepairHours(part) *
                          (options_.fixed_repairs ? 1 : random.Exponential()),
            part);
        ++batch.events;
      }
      failure += random.Exponential() * mean_gap;
    }
    for (Log& log : batch.logs) log.Finish();
    return batch;
  }

  double RepairHours(size_t part) const {
    return options_.repair_hours[scenario_.parts[part].risk];
  }

 private:
  std::vector<double> Rates() const {
    std::vector<double> rates(scenario_.parts.size());
    for (size_t part = 0; part < rates.size(); ++part) {
      const double down = scenario_.parts[part].down;
      if (down < 1) rates[part] = down / ((1 - down) * RepairHours(part));
    }
    return rates;
  }

  // In the order that they failed: for good, or else at random.
  std::vector<uint32_t> DownAtFirst(RandomStream& random) const {
    std::vector<uint32_t> parts;
    for (uint32_t part = 0; part < scenario_.parts.size(); ++part) {
      if (random.Unit() < scenario_.parts[part].down) parts.push_back(part);
    }
    random.Shuffle(parts);
    std::stable_partition(parts.begin(), parts.end(), [&](uint32_t part) {
      return scenario_.parts[part].down == 1;
    });
    return parts;
  }

  void Record(std::vector<Switching::Change>& changes, double now,
              std::vector<Log>& logs) const {
    for (const auto [demand, effect] : changes) {
      if (effect == Switching::Effect::kLost) {
        logs[demand].Interrupt(now, kInfinity);
      } else if (effect == Switching::Effect::kRestored) {
        logs[demand].Restore(now);
      } else if (options_.switch_hours > 0 && now > 0) {
        logs[demand].Interrupt(now, now + options_.switch_hours);
      }
    }
    changes.clear();
  }

  const Scenario& scenario_;
  const SimulationOptions& options_;
  WeightedDraw failures_;
};

// One demand's batches together.
class Totals {
 public:
  void Add(const Log& log, double horizon) {
    share_.Add(log.down_hours / horizon);
    frequency_.Add(log.begun * kHoursPerYear / horizon);
    for (size_t period = 0; period < kPeriods; ++period)
      breaches_[period].Add(log.breaches[period] /
                            std::max(1.0, Windows(period, horizon)));
    down_hours_ += log.down_hours;
    squared_hours_ += log.squared_hours;
    whole_hours_ += log.whole_hours;
    figures_.longest_hours =
        std::max(figures_.longest_hours, log.longest_hours);
    for (size_t i = 0; i < log.classes.size(); ++i)
      figures_.outages[i] += log.classes[i];
  }

  // An outage that was never seen may be as long as `unseen_hours`.
  SimulatedDemand Figures(double horizon, double unseen_hours,
                          bool judged) const {
    SimulatedDemand figures = figures_;
    const double typical = down_hours_ > 0 ? squared_hours_ / down_hours_ : 0;
    figures.unavailability =
        AtMostOne(share_.Interval(std::max(typical, unseen_hours) / horizon));
    figures.outages_per_year = frequency_.Interval(kHoursPerYear / horizon);
    uint64_t whole = 0;
    for (const uint64_t count : figures.outages) whole += count;
    if (whole > 0)
      figures.mean_hours = whole_hours_ / static_cast<double>(whole);
    for (size_t period = 0; period < kPeriods && judged; ++period) {
      if (const double windows = Windows(period, horizon); windows > 0)
        figures.breaches[period] =
            AtMostOne(breaches_[period].Interval(1 / windows));
    }
    return figures;
  }

 private:
  static double Windows(size_t period, double horizon) {
    return std::floor(horizon / kSlaPeriodHours[period]);
  }

  BatchMeans share_;
  BatchMeans frequency_;
  std::array<BatchMeans, kPeriods> breaches_;
  double down_hours_ = 0;
  double squared_hours_ = 0;
  double whole_hours_ = 0;
  SimulatedDemand figures_;
};

}  // namespace

std::optional<SimulationResult> Simulate(const Scenario& scenario,
                                         const SimulationOptions& options,
                                         const Control& control) {
  const Simulator simulator(scenario, options);
  const double years =
      options.years > 0
          ? options.years
          : std::min(kMinBatches * kMaxBatchYears,
                     kDefaultEvents / simulator.events_per_year());
  const double count = std::ceil(std::max(
      {kMinBatches, years / kMaxBatchYears,
       std::min(1e9, years * simulator.events_per_year() / kEventsInBatch)}));
  const double horizon = years / count * kHoursPerYear;
  const auto batches = static_cast<uint64_t>(count);
  std::vector<Totals> totals(scenario.demand_count);
  SimulationResult result;
  const size_t done = ParallelInOrder(
      batches, control.threads,
      [&](size_t number) { return simulator.Run(number, horizon, control); },
      [&](const Batch& batch, size_t number) {
        for (size_t i = 0; i < totals.size(); ++i)
          totals[i].Add(batch.logs[i], horizon);
        result.events += batch.events;
        control.Report({"simulating", number, batches});
      });
  if (done < 2) return std::nullopt;
  double longest_repair = 0;
  for (size_t part = 0; part < scenario.parts.size(); ++part)
    longest_repair = std::max(longest_repair, simulator.RepairHours(part));
  result.years = years * static_cast<double>(done) / count;
  for (size_t i = 0; i < totals.size(); ++i) {
    result.demands.push_back(totals[i].Figures(
        horizon, longest_repair,
        !options.allowed.empty() && options.allowed[i] < kInfinity));
  }
  return result;
}

}  // namespace nines
