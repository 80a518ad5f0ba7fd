// The cheapest plan for one pair (pair_plan.h), when every use of a link has a
// price. A plan costs its unavailability plus the prices of its uses.
//
// Working paths are listed depth first, each with a shortest-path search for
// its backup. A path is given up only when a lower bound (plan_estimates.h)
// puts it at or above the ceiling, and the ceiling only falls. So no real plan
// is below the last ceiling. It falls with each cheaper plan, and also by
// itself when the search takes too long, which weakens the bound but leaves it
// true.
//
// A workspace for one thread.
#pragma once

#include <span>
#include <vector>

#include "core/spine/plan_estimates.h"
#include "core/spine/stand_ins.h"

namespace nines {

class PairSearch {
 public:
  PairSearch(const PlanRules& rules, const LinkChoices& choices);

  // Turns to a pair, and makes the price of each use that it cannot have in
  // this family infinite.
  void Use(size_t pair, std::span<double> prices);

  // Returns a cost that no real plan is below, which is at most `ceiling`. It
  // is nearly the least cost, unless that takes more than `max_steps`; the
  // search then ends within as many again.
  //
  // A price is indexed like a use, and is zero for a bridge. None may be
  // negative but a working path's, which must not cancel all of LeastSlope ×
  // the link's weight.
  double Search(std::span<const double> prices, double ceiling,
                uint64_t max_steps);
  // The plans that the last search met at or near its ceiling.
  std::span<const PairPlan> found() const { return found_; }

  uint64_t steps() const {
    return steps_ + estimates_.steps() + stand_ins_.steps();
  }

 private:
  struct Label {
    double cost = kInfinity;
    uint32_t before = 0;
    uint32_t use = 0;
  };

  void Extend(NodeId node, Weight weight, double price);
  void Hurry();
  bool MayHang(NodeId node, LinkId link) const;
  template <class Visit>
  void ForEachMove(uint32_t state, const PlanArc& arc, Visit visit) const;
  double CheapestBackup(double rate, double limit);
  double CheapestStandIn(double rate, double limit);
  void TraceBackup(uint32_t start, uint32_t end);
  double CheapestPlan(double down, double price, const Chord& chord);
  void Complete(Weight weight, double price);

  const PlanRules& rules_;
  const LinkChoices& choices_;
  IdVector<NodeId, NodeId> part_;  // Of the forest of links that are in.
  PlanEstimates estimates_;
  StandIns stand_ins_;

  size_t pair_ = 0;
  NodePair ends_{};
  std::span<const double> prices_;
  double ceiling_ = 0;
  double floor_ = 0;  // The estimate at the source.
  uint64_t hurry_at_ = 0;
  uint64_t hurry_every_ = 0;
  int hurries_left_ = 0;
  std::vector<PairPlan> found_;
  // For each node of the working path, its ways on and their lower bounds.
  std::vector<std::pair<double, const PlanArc*>> ways_;

  // Of the working path so far: its uses, its nodes, how many of those are in
  // each part of the forest, and its links but the bridges.
  std::vector<uint32_t> working_;
  IdVector<NodeId, uint8_t> on_path_;
  IdVector<NodeId, int> part_met_;
  IdVector<LinkId, uint8_t> taken_;

  std::vector<std::pair<uint32_t, double>> reached_;
  std::vector<Label> labels_;  // Of a backup's states. Infinite between uses.
  std::vector<uint32_t> backup_;  // Its uses.
  uint64_t steps_ = 0;
};

}  // namespace nines
