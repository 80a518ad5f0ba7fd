#include "core/spine/plan_estimates.h"

#include <algorithm>

#include "core/spine/vectorised.h"

namespace nines {
namespace {

using Points = PlanEstimates::Points;
constexpr size_t kPoints = PlanEstimates::kPoints;

// Each point is so many times as far from the first as the one before it, since
// few paths are heavy.
constexpr double kPointSpacing = 1.8;
// Points closer than this, relatively, would give a slope of rounding errors.
constexpr double kLeastSpacing = 1e-6;

// The nodes whose costs have fallen, first in, first out.
class FallenNodes {
 public:
  FallenNodes(size_t count, NodeId first) : waiting_(count) {
    order_.reserve(4 * count);
    Add(first);
  }

  void Add(NodeId node) {
    if (waiting_[node] == 0) order_.push_back(node);
    waiting_[node] = 1;
  }
  bool empty() const { return taken_ == order_.size(); }
  NodeId Take() {
    waiting_[order_[taken_]] = 0;
    return order_[taken_++];
  }
  size_t taken() const { return taken_; }

 private:
  IdVector<NodeId, uint8_t> waiting_;
  std::vector<NodeId> order_;
  size_t taken_ = 0;
};

// Offers `to` a move that leads on to `from`. Returns whether any point fell.
NINES_INLINED bool OfferMove(const Points& __restrict from,
                             const Points& __restrict rates, Weight weight,
                             double price, Points& __restrict to) {
  int64_t fell = 0;
#pragma GCC unroll 1
  for (size_t i = 0; i < kPoints; ++i) {
    const double cost = from[i] + (rates[i] * weight + price);
    fell |= cost < to[i] ? -1 : 0;
    to[i] = cost < to[i] ? cost : to[i];
  }
  return fell != 0;
}

// Both searches run back from the target, so they cross each arc the other way.
NINES_VECTORISED size_t SpreadBackupCosts(const PlanRules& rules,
                                          const NodePair& ends,
                                          const double* prices,
                                          const Points& rates, Points* rest) {
  const auto is_end = [&](NodeId node) {
    return node == ends.source || node == ends.target;
  };
  FallenNodes fallen(rules.arcs.size(), ends.target);
  while (!fallen.empty()) {
    const NodeId node = fallen.Take();
    Points& free = rest[PlanEstimates::State(node, false)];
    const Points& descending = rest[PlanEstimates::State(node, true)];
    OfferMove(descending, rates, 0, 0, free);
    if (node == ends.source) continue;
    for (const PlanArc& arc : rules.arcs[node]) {
      Points* before = &rest[PlanEstimates::State(arc.head, false)];
      bool fell =
          OfferMove(free, rates, arc.off_weight, prices[arc.off], before[1]);
      if (!is_end(node)) {
        fell |= OfferMove(descending, rates, arc.on_weight, prices[arc.climb],
                          before[1]);
      }
      if (!is_end(arc.head)) {
        fell |= OfferMove(free, rates, arc.on_weight, prices[arc.descend],
                          before[0]);
      }
      if (fell) fallen.Add(arc.head);
    }
  }
  return fallen.taken();
}

NINES_VECTORISED size_t SpreadWorkingCosts(const PlanRules& rules,
                                           const NodePair& ends,
                                           const double* prices,
                                           const Points& slopes, Points* rest) {
  FallenNodes fallen(rules.arcs.size(), ends.target);
  while (!fallen.empty()) {
    const NodeId node = fallen.Take();
    if (node == ends.source) continue;
    for (const PlanArc& arc : rules.arcs[node]) {
      if (OfferMove(rest[Index(node)], slopes, arc.working_weight,
                    prices[arc.work_back], rest[Index(arc.head)]))
        fallen.Add(arc.head);
    }
  }
  return fallen.taken();
}

}  // namespace

Chord PlanEstimates::BackupChord(double most_down) const {
  if (most_down >= most_down_)
    return Chord::Between(lightest_backup_, rules_.heaviest_backup);
  // The chord's slope is the mean of exp(-weight), which is 1 - DownChance.
  // That is convex, so the mean is at least its value halfway, which is the
  // geometric mean of its values at the two ends.
  const double slope =
      std::sqrt((1 - least_down_) * (1 - std::max(least_down_, most_down)));
  return {slope, least_down_ - slope * lightest_backup_};
}

PlanEstimates::PlanEstimates(const PlanRules& rules)
    : rules_(rules),
      most_down_(DownChance(rules.heaviest_backup)),
      backup_rest_(2 * rules.arcs.size()),
      working_rest_(rules.arcs.size()) {}

void PlanEstimates::Make(size_t pair, std::span<const double> prices,
                         double ceiling) {
  const NodePair& ends = rules_.model.pairs[pair];
  const Weight lightest = rules_.model.floors[pair].working;
  const double least_slope = rules_.LeastSlope(pair);
  // Prices take off at most least_slope × the working path's weight, and all
  // weight beyond the lightest adds as much again. So a plan costs at least
  // DownChance(lightest) × DownChance(backup) - least_slope × lightest.
  lightest_backup_ = rules_.model.floors[pair].backup;
  least_down_ = DownChance(lightest_backup_);
  const Chord chord = BackupChord(
      lightest > 0 ? (ceiling + least_slope * lightest) / DownChance(lightest)
                   : 1);
  Points weights;
  Points costs;
  double beyond = std::max(0.0, rules_.heaviest_working - lightest);
  for (size_t i = kPoints; i-- > 0; beyond /= kPointSpacing) {
    weights[i] = lightest + (i > 0 ? beyond : 0);
    const double down = DownChance(weights[i]);
    rates_[i] = down * chord.slope;
    costs[i] = down * chord.at_zero;
  }
  for (Points& rest : backup_rest_) rest.fill(kInfinity);
  backup_rest_[State(ends.target, false)].fill(0);
  steps_ += SpreadBackupCosts(rules_, ends, prices.data(), rates_,
                              backup_rest_.data());
  for (size_t i = 0; i < kPoints; ++i)
    costs[i] += backup_rest_[State(ends.source, false)][i];

  // g rises by at least least_slope, so no line need be flatter; and then no
  // move of a working path has a negative cost.
  slopes_.fill(least_slope);
  for (size_t i = 0; i + 1 < kPoints; ++i) {
    const Weight length = weights[i + 1] - weights[i];
    if (length > kLeastSpacing * weights[i] && costs[i + 1] < kInfinity)
      slopes_[i] = std::max(least_slope, (costs[i + 1] - costs[i]) / length);
    at_zero_[i] = costs[i] - slopes_[i] * weights[i];
  }
  for (Points& rest : working_rest_) rest.fill(kInfinity);
  working_rest_[ends.target].fill(0);
  steps_ += SpreadWorkingCosts(rules_, ends, prices.data(), slopes_,
                               working_rest_.data());
}

PlanEstimates::BackupRest PlanEstimates::ForBackups(double rate) const {
  // At a rate of zero, the rest costs no less than nothing.
  if (rate < rates_[0]) return {backup_rest_.data(), 0, rate / rates_[0], 0};
  size_t point = 0;
  while (point + 2 < kPoints && rates_[point + 1] <= rate) ++point;
  const double length = rates_[point + 1] - rates_[point];
  const double high =
      length > 0 ? std::min(1.0, (rate - rates_[point]) / length) : 0;
  return {backup_rest_.data(), point, 1 - high, high};
}

}  // namespace nines
