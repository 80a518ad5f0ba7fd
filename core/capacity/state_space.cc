#include "core/capacity/state_space.h"

#include <numeric>

namespace nines {
namespace {

// Deeper boxes stay undecided, which bounds the stack.
constexpr int kMaxDepth = 2000;
constexpr uint64_t kSmallSystemBoxes = 50'000;

class BoxSearch {
 public:
  BoxSearch(const LevelChances& chances, const Works& works,
            const Control& control)
      : chances_(chances),
        works_(works),
        low_(chances.size()),
        high_(chances.size()) {
    meter_.Start(control);
    for (const RiskId risk : chances.ids()) {
      high_[risk] = static_cast<uint8_t>(chances[risk].size() - 1);
      while (chances[risk][high_[risk]] == 0) --high_[risk];
      while (chances[risk][low_[risk]] == 0) ++low_[risk];
    }
  }

  Bounds Round(double threshold) {
    threshold_ = threshold;
    failed_ = undecided_ = 0;
    Explore(1, 0);
    return {static_cast<double>(failed_),
            static_cast<double>(failed_ + undecided_)};
  }

  uint64_t boxes() const { return boxes_; }

 private:
  double Chance(RiskId risk, int low, int high) const {
    return std::accumulate(chances_[risk].begin() + low,
                           chances_[risk].begin() + high + 1, 0.0);
  }

  void Explore(double chance, int depth) {
    if (chance < threshold_ || depth == kMaxDepth ||
        !meter_.Spend(chances_.size())) {
      undecided_ += chance;
      return;
    }
    ++boxes_;
    std::vector<Need> needs;
    if (!works_(high_, needs)) {
      failed_ += chance;
      return;
    }
    std::vector<Need> raised;
    for (const Need need : needs) {
      const uint8_t low = low_[need.risk];
      const uint8_t high = high_[need.risk];
      if (need.level <= low) continue;
      const double whole = Chance(need.risk, low, high);
      high_[need.risk] = need.level - 1;
      Explore(chance * Chance(need.risk, low, need.level - 1) / whole,
              depth + 1);
      high_[need.risk] = high;
      low_[need.risk] = need.level;
      raised.push_back({need.risk, low});
      chance *= Chance(need.risk, need.level, high) / whole;
    }
    for (; !raised.empty(); raised.pop_back())
      low_[raised.back().risk] = raised.back().level;
  }

  const LevelChances& chances_;
  const Works& works_;
  Meter meter_;
  Levels low_;
  Levels high_;
  double threshold_ = 0;
  // Sums of many millions of terms.
  long double failed_ = 0;
  long double undecided_ = 0;
  uint64_t boxes_ = 0;
};

}  // namespace

LevelChances TwoLevels(const Network& network) {
  LevelChances chances;
  for (const RiskId risk : network.risks()) {
    const double down = network.unavailability(risk).value();
    chances.push_back({down, 1 - down});
  }
  return chances;
}

Bounds DecomposeStates(const LevelChances& chances, const Works& works,
                       double gap, const Control& control) {
  BoxSearch search(chances, works, control);
  Bounds bounds;
  for (int round = 1; round < 240 && !control.Interrupted(); ++round) {
    bounds.Tighten(search.Round(std::pow(16.0, -round)));
    control.Report(
        {"decomposing states", search.boxes(), 0, bounds.upper, bounds.lower});
    if (bounds.exact() ||
        (bounds.Within(gap) && search.boxes() > kSmallSystemBoxes))
      break;
  }
  return bounds;
}

}  // namespace nines
