#include "core/routing/evaluator.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace nines {
namespace {

using Distribution = std::array<double, 1 << kMaxPaths>;

// Adds a group that takes down `hit` to the distribution over subsets of `all`.
void FoldGroup(PathSet hit, Weight weight, PathSet all, Distribution& chance) {
  const double down = DownChance(weight);
  const double up = down < 0.5 ? 1 - down : std::exp(-weight);
  // Downwards, so that what moves to a larger set is not moved again.
  for (PathSet set = all;; set = (set - 1) & all) {
    if ((set | hit) != set) {
      chance[set | hit] += chance[set] * down;
      chance[set] *= up;
    }
    if (set == 0) break;
  }
}

// Entry s, for each subset s of `paths`: the chance that exactly s is down.
void FoldGroups(const RiskGroups& groups, PathSet paths, PathSet skipped,
                Distribution& chance) {
  std::fill_n(chance.begin(), paths + 1, 0.0);
  chance[0] = 1;
  for (const PathSet set : groups.sets()) {
    if ((set & paths) == 0 || set == skipped) continue;
    FoldGroup(set & paths, groups.weight(set), paths, chance);
  }
}

}  // namespace

void RiskGroups::Clear() {
  for (const PathSet set : sets()) weights_[set] = 0;
  count_ = 0;
}

Weight RiskGroups::Total(int path) const {
  Weight total = 0;
  for (const PathSet set : sets()) {
    if ((set & OnlyPath(path)) != 0) total += weights_[set];
  }
  return total;
}

Weight RiskGroups::Fold(PathSet paths) const {
  if (paths == 0) return kDownWeight;
  Distribution chance;
  FoldGroups(*this, paths, 0, chance);
  if (chance[paths] < 0.5) return -std::log1p(-chance[paths]);
  double up = 0;
  for (PathSet set = 0; set < paths; ++set) up += chance[set];
  return std::min(kDownWeight, -std::log(up));
}

Weight RouteEvaluator::Evaluate(const Network& network, NodeId source,
                                std::span<const Path> paths) {
  users_.Reset(network.risk_count());
  const int count = static_cast<int>(paths.size());
  all_ = FirstPaths(count);
  for (int i = 0; i < count; ++i) {
    network.ForEachRisk(source, paths[i], [&](RiskId risk) {
      users_.Write(risk) |= OnlyPath(i);
    });
  }
  // Summed in runs, since one long sum of equal terms drifts past 1e-12.
  constexpr size_t kRun = 512;
  groups_.Clear();
  const std::span<const RiskId> risks = users_.keys();
  for (size_t start = 0; start < risks.size(); start += kRun) {
    Distribution sums;
    std::fill_n(sums.begin(), all_ + 1, 0.0);
    for (const RiskId risk :
         risks.subspan(start, std::min(kRun, risks.size() - start))) {
      sums[users_[risk]] += network.weight(risk);
    }
    for (PathSet set = 1; set <= all_; ++set) groups_.Add(set, sums[set]);
  }
  return groups_.Fold(all_);
}

std::vector<RiskShare> RouteEvaluator::RankRisks(const Network& network) const {
  // A risk decides the route's fate when the rest of its group is up and the
  // other groups have taken down every other path, but not all of its own.
  Distribution decisive;
  Distribution chance;
  for (const PathSet group : groups_.sets()) {
    FoldGroups(groups_, all_, group, chance);
    decisive[group] = 0;
    for (PathSet down = 0; down < all_; ++down) {
      if ((down | group) == all_) decisive[group] += chance[down];
    }
  }
  std::vector<RiskShare> shares;
  shares.reserve(users_.keys().size());
  for (const RiskId risk : users_.keys()) {
    const PathSet group = users_[risk];
    if (network.weight(risk) == 0) {
      shares.push_back({risk, group, 0});
      continue;
    }
    const Weight rest = groups_.weight(group) - network.weight(risk);
    shares.push_back({risk, group,
                      network.unavailability(risk).value() * std::exp(-rest) *
                          decisive[group]});
  }
  std::ranges::sort(shares, [](const RiskShare& a, const RiskShare& b) {
    return std::tie(b.saving, a.risk) < std::tie(a.saving, b.risk);
  });
  return shares;
}

}  // namespace nines
