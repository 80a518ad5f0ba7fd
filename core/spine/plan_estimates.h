// Lower bounds on what the rest of a plan costs, which steer pair_search.h.
//
// A plan costs its unavailability plus the prices of its uses. Let g(w) be the
// least, over the backups of all real plans, of
//
//   DownChance(w) × DownChance(the backup's weight) + the backup's prices.
//
// Then a real plan whose working path weighs w costs at least g(w) plus that
// path's prices. As the least of concave functions g is concave, so it lies
// above the straight lines between a few of its points. With a chord in place
// of the second DownChance, each point is bounded by a shortest path; and under
// each line, so is the rest of a working path.
//
// The points are the lanes of a vector, and share one Bellman-Ford search.
//
// A workspace for one thread.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/spine/pair_plan.h"
#include "core/spine/relaxation.h"

namespace nines {

class PlanEstimates {
 public:
  static constexpr size_t kPoints = 8;
  struct alignas(64) Points : std::array<double, kPoints> {};

  // A backup's state is its node, and whether it has begun to descend.
  static uint32_t State(NodeId node, bool descending) {
    return 2 * Index(node) + (descending ? 1 : 0);
  }

  explicit PlanEstimates(const PlanRules& rules);

  // For the pair's real plans that cost less than `ceiling`. The prices are as
  // for PairSearch::Search, and infinite for uses that are ruled out.
  void Make(size_t pair, std::span<const double> prices, double ceiling);

  // Of a plan whose working path has come to a node with this weight, without
  // the prices so far.
  double Least(NodeId node, Weight weight) const {
    double least = kInfinity;
    for (size_t i = 0; i + 1 < kPoints; ++i) {
      least = std::min(
          least, at_zero_[i] + slopes_[i] * weight + working_rest_[node][i]);
    }
    return least;
  }

  // Bounds rate × weight + prices for the rest of a backup, from each state.
  // That is concave in the rate, so a blend of two points will do. Where there
  // is no way on it is infinite or not a number, and so below nothing.
  struct BackupRest {
    double operator()(uint32_t state) const {
      return low * points[state][point] + high * points[state][point + 1];
    }
    const Points* points;
    size_t point;
    double low;
    double high;
  };
  BackupRest ForBackups(double rate) const;

  // Below DownChance for any real backup of the pair that is down with a chance
  // of at most `most_down`.
  Chord BackupChord(double most_down) const;

  uint64_t steps() const { return steps_; }

 private:
  const PlanRules& rules_;
  const double most_down_;  // Of the heaviest backup.
  Weight lightest_backup_ = 0;
  double least_down_ = 0;  // Of that.
  Points rates_{};
  Points at_zero_{};
  Points slopes_{};
  std::vector<Points> backup_rest_;
  IdVector<NodeId, Points> working_rest_;
  uint64_t steps_ = 0;
};

}  // namespace nines
