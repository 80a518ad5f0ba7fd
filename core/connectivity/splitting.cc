#include "core/connectivity/splitting.h"

#include <random>

#include "core/graph/max_flow.h"

namespace nines {
namespace {

constexpr size_t kTrials = 128;
constexpr int kLeastRuns = 8;
// Student's t for the least number of runs, and so too wide for more.
constexpr double kQuantile = 2.365;

class Splitter {
 public:
  Splitter(const Network& network, NodeId source, NodeId target, uint64_t seed)
      : network_(network),
        solver_(network, source, target),
        random_(seed),
        stays_down_(network.risk_count()),
        down_(network.risk_count()) {
    double least = 1;
    for (const RiskId risk : network.risks()) {
      const double chance = network.unavailability(risk).value();
      if (chance == 0 || risk == network.Risk(source) ||
          risk == network.Risk(target))
        continue;
      fallible_.push_back(risk);
      least = std::min(least, chance);
    }
    stages_ = std::clamp(static_cast<int>(-2 * std::log(least)), 16, 100);
    for (const RiskId risk : fallible_)
      stays_down_[risk] =
          std::pow(network.unavailability(risk).value(), 1.0 / stages_);
  }

  std::optional<double> Run(const Control& control) {
    std::vector<std::vector<RiskId>> apart = {fallible_};
    double chance = 1;
    for (int stage = 0; stage < stages_ && !apart.empty(); ++stage) {
      std::vector<std::vector<RiskId>> still_apart;
      const size_t first = random_() % apart.size();
      for (size_t i = 0; i < kTrials; ++i) {
        if (control.Interrupted()) return std::nullopt;
        std::vector<RiskId> trial = apart[(first + i) % apart.size()];
        std::erase_if(trial, [&](RiskId risk) {
          return static_cast<double>(random_() >> 11) * 0x1p-53 >=
                 stays_down_[risk];
        });
        if (Apart(trial)) still_apart.push_back(std::move(trial));
      }
      apart = std::move(still_apart);
      chance *= static_cast<double>(apart.size()) / kTrials;
    }
    return chance;
  }

 private:
  bool Apart(const std::vector<RiskId>& trial) {
    for (const RiskId risk : trial) down_[risk] = 1;
    Flow flow = solver_.Empty();
    solver_.Raise(flow, 1, [&](LinkId link) {
      return network_.LinkIsUp(link,
                               [&](RiskId risk) { return down_[risk] == 0; })
                 ? 1.0
                 : 0.0;
    });
    for (const RiskId risk : trial) down_[risk] = 0;
    return flow.value == 0;
  }

  const Network& network_;
  MaxFlow solver_;
  std::mt19937_64 random_;
  std::vector<RiskId> fallible_;
  IdVector<RiskId, double> stays_down_;  // Through one stage.
  IdVector<RiskId, uint8_t> down_;
  int stages_ = 0;
};

}  // namespace

std::optional<Estimate> EstimateApart(const Network& network, NodeId source,
                                      NodeId target, uint64_t seed,
                                      int max_runs, const Control& control) {
  Splitter splitter(network, source, target, seed);
  double sum = 0;
  double squares = 0;
  int runs = 0;
  for (; runs < max_runs; ++runs) {
    const std::optional<double> chance = splitter.Run(control);
    if (!chance) break;
    sum += *chance;
    squares += *chance * *chance;
  }
  if (runs < kLeastRuns || sum == 0) return std::nullopt;
  const double mean = sum / runs;
  const double error =
      kQuantile *
      std::sqrt(std::max(0.0, squares / runs - mean * mean) / (runs - 1));
  return Estimate{mean, std::max(0.0, mean - error),
                  std::min(1.0, mean + error)};
}

}  // namespace nines
