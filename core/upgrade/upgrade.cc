#include "core/upgrade/upgrade.h"

#include <algorithm>
#include <map>

namespace nines {
namespace {

using UpgradeSet = std::vector<size_t>;  // Ascending.

class UpgradeSearch {
 public:
  UpgradeSearch(const Network& network, std::span<const PlanDemand> demands,
                std::span<const Upgrade> upgrades, double budget,
                const Control& control)
      : network_(network),
        demands_(demands),
        upgrades_(upgrades),
        budget_(WithRounding(budget)),
        control_(control) {}

  UpgradeResult Run() {
    result_.alone.resize(upgrades_.size());
    result_.before = Value({});
    if (!result_.before) return result_;
    for (size_t i = 0; i < upgrades_.size(); ++i) {
      Report("ranking", i, upgrades_.size());
      result_.alone[i] = Value({i});
    }
    if (budget_ < 0) return result_;
    const bool exhaustive = upgrades_.size() <= UpgradeResult::kMaxExhaustive;
    exhaustive ? TryEverySet() : ChooseGreedily();
    DropUseless();
    result_.proven = exhaustive && !control_.Interrupted() &&
                     least_bound_ >= result_.after * (1 - kProvenGap);
    return result_;
  }

 private:
  void Report(std::string_view phase, uint64_t done, uint64_t total) const {
    control_.Report({phase, done, total,
                     result_.after / static_cast<double>(demands_.size())});
  }

  double Cost(const UpgradeSet& set) const {
    double cost = 0;
    for (const size_t i : set) cost += upgrades_[i].cost;
    return cost;
  }

  bool CanAdd(const UpgradeSet& set, size_t i) const {
    return !std::ranges::binary_search(set, i) &&
           Cost(set) + upgrades_[i].cost <= budget_;
  }

  Network Apply(const UpgradeSet& set) const {
    NetworkSpec spec = network_.spec();
    for (const size_t i : set) {
      const Upgrade& upgrade = upgrades_[i];
      if (!upgrade.improves) {
        spec.links.push_back(upgrade.link);
        continue;
      }
      Unavailability& figure = spec.links[*upgrade.improves].unavailability;
      figure = Unavailability(
          std::min(figure.value(), upgrade.link.unavailability.value()));
    }
    return Network(std::move(spec));
  }

  // Also keeps the set if it is affordable and the best so far.
  std::optional<double> Value(const UpgradeSet& set) {
    if (const auto known = values_.find(set); known != values_.end())
      return known->second;
    if (control_.Interrupted()) return std::nullopt;
    const Network network = Apply(set);
    Control quiet = control_;
    quiet.progress = nullptr;
    const RoutingGraph graph(network, false);
    double sum = 0;
    double bound = 0;
    for (const auto& route : SolvePlan(graph, demands_, {}, 0, quiet)) {
      if (!route) return std::nullopt;
      sum += route->result.unavailability.value();
      bound += route->result.bound.value();
    }
    if (set.empty() || Cost(set) <= budget_) {
      least_bound_ = std::min(least_bound_, bound);
      if (set.empty() || sum < result_.after) {
        result_.chosen = set;
        result_.after = sum;
      }
    }
    return values_[set] = sum;
  }

  void TryEverySet() {
    const uint64_t sets = uint64_t{1} << upgrades_.size();
    for (uint64_t members = 0; members < sets; ++members) {
      UpgradeSet set;
      for (size_t i = 0; i < upgrades_.size(); ++i) {
        if ((members >> i & 1) != 0) set.push_back(i);
      }
      bool maximal = Cost(set) <= budget_;
      for (size_t i = 0; i < upgrades_.size(); ++i)
        maximal = maximal && !CanAdd(set, i);
      Report("choosing", members, sets);
      if (maximal) Value(set);
    }
  }

  void ChooseGreedily() {
    UpgradeSet set;
    for (bool grew = true; grew;) {
      const double current = values_.at(set);
      UpgradeSet best;
      double best_return = 0;
      for (size_t i = 0; i < upgrades_.size(); ++i) {
        Report("choosing", i, upgrades_.size());
        if (!CanAdd(set, i)) continue;
        UpgradeSet grown = set;
        grown.insert(std::ranges::lower_bound(grown, i), i);
        const double saving = current - Value(grown).value_or(current);
        if (saving <= kNoise * current ||
            saving / upgrades_[i].cost <= best_return)
          continue;
        best_return = saving / upgrades_[i].cost;
        best = std::move(grown);
      }
      grew = !best.empty();
      set = std::move(best);
    }
  }

  // Spends nothing on what saves nothing, the dearest first.
  void DropUseless() {
    UpgradeSet dearest = result_.chosen;
    std::ranges::stable_sort(dearest, {},
                             [&](size_t i) { return -upgrades_[i].cost; });
    for (const size_t i : dearest) {
      UpgradeSet rest = result_.chosen;
      std::erase(rest, i);
      const std::optional<double> value = Value(rest);
      if (!value || *value > result_.after * (1 + kNoise)) continue;
      result_.chosen = std::move(rest);
      result_.after = *value;
    }
  }

  // Two searches may differ by their tolerance.
  static constexpr double kNoise = 2e-9;

  const Network& network_;
  std::span<const PlanDemand> demands_;
  std::span<const Upgrade> upgrades_;
  double budget_;
  const Control& control_;
  UpgradeResult result_;
  std::map<UpgradeSet, double> values_;
  double least_bound_ = kInfinity;
};

}  // namespace

UpgradeResult ChooseUpgrades(const Network& network,
                             std::span<const PlanDemand> demands,
                             std::span<const Upgrade> upgrades,
                             std::optional<double> budget,
                             const Control& control) {
  return UpgradeSearch(network, demands, upgrades, budget.value_or(-1), control)
      .Run();
}

}  // namespace nines
