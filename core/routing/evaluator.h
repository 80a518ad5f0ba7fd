// The exact unavailability of a route: 1 to 8 paths from one source, which may
// share links, nodes and SRLGs.
//
// Risks are grouped by the set of paths that they hit, and the groups are
// folded into a distribution over which paths are down. Only positive terms
// are summed, so the relative error stays below 1e-12 however small the result.
// Time is linear in the paths' length, plus 2^k for each group.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/model/network.h"
#include "core/model/sparse_map.h"

namespace nines {

inline constexpr int kMaxPaths = 8;

// Bit i stands for path i.
using PathSet = uint32_t;

constexpr PathSet OnlyPath(int path) { return PathSet{1} << path; }
constexpr PathSet FirstPaths(int count) { return OnlyPath(count) - 1; }
constexpr bool SeveralPaths(PathSet set) { return (set & (set - 1)) != 0; }

// Visits the number of each path in a set.
template <class Visit>
void ForEachPath(PathSet paths, Visit visit) {
  for (int path = 0; paths != 0; ++path, paths >>= 1) {
    if ((paths & 1) != 0) visit(path);
  }
}

// Whether a risk is the source or the only destination, which any route shares.
inline bool IsEnd(const Network& network, NodeId source,
                  std::span<const NodeId> destinations, RiskId risk) {
  return risk == network.Risk(source) ||
         (destinations.size() == 1 && risk == network.Risk(destinations[0]));
}

// The total weight of the risks that hit exactly each set of paths.
class RiskGroups {
 public:
  void Clear();
  // `paths` must not be empty.
  void Add(PathSet paths, Weight weight) {
    if (weight <= 0) return;
    if (weights_[paths] == 0) sets_[count_++] = paths;
    weights_[paths] += weight;
  }
  Weight weight(PathSet paths) const { return weights_[paths]; }
  std::span<const PathSet> sets() const { return {sets_.data(), count_}; }

  // Of one path.
  Weight Total(int path) const;
  // The weight of the route that `paths` form; kDownWeight for no paths.
  Weight Fold(PathSet paths) const;

 private:
  std::array<Weight, 1 << kMaxPaths> weights_{};
  std::array<PathSet, 1 << kMaxPaths> sets_{};
  size_t count_ = 0;
};

struct RiskShare {
  RiskId risk;
  PathSet paths;
  // How much lower the route's unavailability would be if the risk were
  // perfect.
  double saving;
};

// A workspace for one thread.
class RouteEvaluator {
 public:
  // The route's weight. Paths must be connected walks from `source`.
  Weight Evaluate(const Network& network, NodeId source,
                  std::span<const Path> paths);

  // Of the route last evaluated.
  const SparseMap<RiskId, PathSet>& users() const { return users_; }
  const RiskGroups& groups() const { return groups_; }
  // Every risk of the route, the largest saving first.
  std::vector<RiskShare> RankRisks(const Network& network) const;

 private:
  SparseMap<RiskId, PathSet> users_;
  RiskGroups groups_;
  PathSet all_ = 0;
};

}  // namespace nines
