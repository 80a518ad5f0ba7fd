// The best valid route that a search has seen, and the cutoff that follows.
#pragma once

#include <span>
#include <vector>

#include "core/routing/evaluator.h"
#include "core/routing/route_rules.h"

namespace nines {

// A search aims to show that nothing beats its route by this much, relatively.
// Far below the kProvenGap that is promised, so that the order of the input
// hardly ever decides between near ties.
inline constexpr double kSearchTolerance = 1e-9;

enum class Goal {
  kMostAvailable,
  // The same, but routes that miss the target are of no interest.
  kMostAvailableOnTarget,
  kCheapestOnTarget,
};

class Incumbent {
 public:
  explicit Incumbent(const RouteRules& rules) : rules_(rules) {}

  void Start();
  void set_goal(Goal goal) { goal_ = goal; }
  Goal goal() const { return goal_; }

  // Keeps the route if it is valid and better. The fixed paths come first; each
  // other is one that the rules allow, and may be repeated.
  bool Offer(std::span<const Path> paths);
  // Drops paths that add nothing, and puts the most available new path first.
  void Tidy();

  bool empty() const { return count_ == 0; }
  std::span<const Path> paths() const { return {paths_.data(), count_}; }
  Weight weight() const { return weight_; }
  double cost() const { return cost_; }
  bool on_target() const { return !empty() && weight_ <= target_; }
  // Routes this heavy need no look. Never rises while the goal stays.
  Weight cutoff() const;
  // What a weight or a cost must be below, to be worth finding beside `best`.
  double Better(double best) const;
  // Whether a lower bound on the weight already proves all that is promised.
  bool Suffices(Weight bound) const;

 private:
  const RouteRules& rules_;
  RouteEvaluator evaluator_;
  Goal goal_ = Goal::kMostAvailable;
  Weight target_ = kInfinity;
  Weight weight_ = kInfinity;
  double cost_ = kInfinity;
  size_t count_ = 0;
  // Both of kMaxPaths entries, which keep their capacity between requests.
  std::vector<Path> paths_ = std::vector<Path>(kMaxPaths);
  std::vector<Path> offered_ = std::vector<Path>(kMaxPaths);
};

}  // namespace nines
