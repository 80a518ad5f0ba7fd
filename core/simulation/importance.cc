#include "core/simulation/importance.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/model/parallel.h"
#include "core/statistics/statistics.h"

namespace nines {
namespace {

constexpr std::array<double, 5> kMeanFailures = {0, 1, 2, 4, 8};
constexpr uint64_t kMinSampleBatches = 64;
constexpr uint64_t kSamplesInBatch = 500'000;

// Each part is down at least with the chance `floor`.
struct Bias {
  Bias(const std::vector<FailingPart>& parts, double floor)
      : draw(Hazards(parts, floor)) {
    for (const FailingPart& part : parts) {
      const double down = std::max(part.down, floor);
      const double if_up =
          down < 1 ? std::log1p(-down) - std::log1p(-part.down) : 0;
      all_up += if_up;
      if_down.push_back(std::log(down / part.down) - if_up);
    }
  }

  static std::vector<double> Hazards(const std::vector<FailingPart>& parts,
                                     double floor) {
    std::vector<double> hazards(parts.size());
    for (size_t i = 0; i < parts.size(); ++i) {
      if (parts[i].down < 1)
        hazards[i] = -std::log1p(-std::max(parts[i].down, floor));
    }
    return hazards;
  }

  // A part is down if a Poisson stream of this length picks it.
  WeightedDraw draw;
  // The logarithm of a state's chance here over its true one, in pieces.
  double all_up = 0;
  std::vector<double> if_down;
};

struct Sums {
  double weights = 0;
  double squares = 0;
};

// One batch of samples.
class Sampler {
 public:
  Sampler(const Scenario& scenario, const std::vector<Bias>& biases,
          RandomStream random)
      : scenario_(scenario),
        biases_(biases),
        random_(random),
        switching_(scenario.start()),
        down_(scenario.parts.size()),
        sums_(scenario.demand_count) {}

  std::optional<std::vector<Sums>> Run(uint64_t rounds,
                                       const Control& control) {
    if (control.Interrupted()) return std::nullopt;
    lost_ = scenario_.unrouted;
    for (uint32_t part = 0; part < down_.size(); ++part) {
      if (scenario_.parts[part].down == 1) Set(part, true);
    }
    Meter meter;
    meter.Start(control);
    for (uint64_t round = 0; round < rounds; ++round) {
      for (const Bias& bias : biases_) {
        Sample(bias);
        if (!meter.Spend(1 + failed_.size())) return std::nullopt;
      }
    }
    return sums_;
  }

 private:
  void Set(uint32_t part, bool down) {
    down_[part] = down ? 1 : 0;
    switching_->Set(part, down, random_);
    for (const auto [demand, effect] : switching_->changes) {
      if (effect == Switching::Effect::kLost) lost_.push_back(demand);
      if (effect == Switching::Effect::kRestored) std::erase(lost_, demand);
    }
    switching_->changes.clear();
  }

  void Sample(const Bias& bias) {
    failed_.clear();
    for (double left = bias.draw.total();
         (left -= random_.Exponential()) > 0;) {
      const uint32_t part = bias.draw(random_);
      if (std::exchange(down_[part], 1) == 0) failed_.push_back(part);
    }
    random_.Shuffle(failed_);
    for (const uint32_t part : failed_) Set(part, true);
    double mixture = 0;
    for (size_t i = 0; i < biases_.size() && !lost_.empty(); ++i) {
      double ratio = biases_[i].all_up;
      for (const uint32_t part : failed_) ratio += biases_[i].if_down[part];
      mixture += std::exp(ratio);
    }
    for (const uint32_t demand : lost_) {
      const double weight = static_cast<double>(biases_.size()) / mixture;
      sums_[demand].weights += weight;
      sums_[demand].squares += weight * weight;
    }
    for (const uint32_t part : failed_) Set(part, false);
  }

  const Scenario& scenario_;
  const std::vector<Bias>& biases_;
  RandomStream random_;
  std::unique_ptr<Switching> switching_;
  std::vector<char> down_;
  std::vector<uint32_t> failed_;
  std::vector<uint32_t> lost_;
  std::vector<Sums> sums_;
};

}  // namespace

std::optional<SamplingResult> SampleStates(const Scenario& scenario,
                                           uint64_t samples, uint64_t seed,
                                           const Control& control) {
  std::vector<Bias> biases;
  biases.reserve(kMeanFailures.size());
  for (const double failures : kMeanFailures) {
    biases.emplace_back(
        scenario.parts,
        std::min(0.5,
                 failures / static_cast<double>(scenario.parts.size() + 1)));
  }
  const uint64_t batches =
      std::max(kMinSampleBatches, samples / kSamplesInBatch);
  const uint64_t rounds =
      std::max<uint64_t>(1, samples / batches / biases.size());
  const auto in_batch = static_cast<double>(rounds * biases.size());
  std::vector<BatchMeans> means(scenario.demand_count);
  std::vector<Sums> totals(scenario.demand_count);
  const size_t done = ParallelInOrder(
      batches, control.threads,
      [&](size_t number) {
        return Sampler(scenario, biases, {seed, number}).Run(rounds, control);
      },
      [&](const std::vector<Sums>& batch, size_t number) {
        for (size_t i = 0; i < batch.size(); ++i) {
          means[i].Add(batch[i].weights / in_batch);
          totals[i].weights += batch[i].weights;
          totals[i].squares += batch[i].squares;
        }
        control.Report({"sampling", number, batches});
      });
  if (done < 2) return std::nullopt;
  SamplingResult result = {{}, done * rounds * biases.size()};
  for (size_t i = 0; i < means.size(); ++i) {
    const double typical = totals[i].weights > 0
                               ? totals[i].squares / totals[i].weights
                               : static_cast<double>(biases.size());
    result.unavailability.push_back(
        AtMostOne(means[i].Interval(typical / in_batch)));
  }
  return result;
}

}  // namespace nines
