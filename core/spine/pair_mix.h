// One pair's side of the relaxation in pair_relaxation.h: a mix of a few plans,
// and the prices that hold the mix to what the tree's shares allow.
//
// For each link there are six rules, which every real tree's plan obeys:
//
//   4 tolls    Seen from each end, the plan has the link pointing forward, or
//              backward, only if the tree does. A working path's link points
//              along the path from its source, and against it from its target.
//   1 toll     The plan has the link off the spine only if the tree does.
//   1 tension  The working path's net flow over the link is its lean from the
//              source less its lean from the target (working_relaxation.h).
//
// A toll is never negative. The plan pays it for a use, and the tree is paid it
// for allowing the use, so in a real tree the payments sum to zero or less. A
// tension has either sign, and its payments sum to zero.
#pragma once

#include <span>
#include <vector>

#include "core/spine/pair_search.h"
#include "core/spine/plan_pool.h"

namespace nines {

// Shares, or the charges on them: forward from each root, backward from each
// root, and then of the links themselves. Each is a row of `stride` links.
template <class T>
class LinkRows {
 public:
  explicit LinkRows(const PlanRules& rules)
      : stride_(rules.stride),
        cells_((2 * rules.model.network.node_count() + 1) * stride_) {}

  // Two rows.
  T* from(NodeId root) { return &cells_[2 * Index(root) * stride_]; }
  const T* from(NodeId root) const {
    return &cells_[2 * Index(root) * stride_];
  }
  T* links() { return &cells_[cells_.size() - stride_]; }
  const T* links() const { return &cells_[cells_.size() - stride_]; }
  std::vector<T>& cells() { return cells_; }

 private:
  size_t stride_;
  std::vector<T> cells_;
};

class PairMix {
 public:
  // Prices count in `unit`s of unavailability, and a rule that is wholly broken
  // moves its price by `rate` in a step. The tree pays `weight` × the prices.
  PairMix(const PlanRules& rules, size_t pair, double unit, float rate,
          double weight);

  // Moves the prices towards keeping the rules, adds them to the tree's
  // charges, and moves the mix towards the cheaper plans. `pace` is as for
  // Rootings, and `all_plans` as for PlanPool.
  void Step(const LinkRows<float>& shares, LinkRows<float>& charges, float pace,
            bool all_plans, std::vector<float>& scratch);

  // Searches for cheaper plans at the present prices, and takes them in. Adds
  // the prices to `charges`, and returns a constant: for every tree, the two
  // together are at most the pair's weighted unavailability, in units.
  double Renew(PairSearch& search, uint64_t max_steps,
               LinkRows<double>& charges);

  // How far the last search came below the plans that were known, in units.
  double surprise() const { return surprise_; }
  double weight() const { return weight_; }
  float rate() const { return rate_; }
  const PlanPool& pool() const { return pool_; }
  size_t bytes() const;

 private:
  const PlanRules* rules_;
  size_t pair_;
  double unit_;
  float rate_;
  double weight_;
  float tension_limit_;        // For each unit of a link's length.
  std::vector<float> prices_;  // A row of links for each rule.
  PlanPool pool_;
  double surprise_ = 0;
};

}  // namespace nines
