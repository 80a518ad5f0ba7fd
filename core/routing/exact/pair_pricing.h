// The exact search's bound for two paths, by Lagrangian relaxation.
//
// On a plane (see pair_region.h) a pair costs alpha X + beta Y + (1 - alpha -
// beta) S, with X and Y the paths' whole weights. Put a price on each contested
// risk, no higher than sharing it would cost; let each path pay it and refund
// it once. The paths then decouple into two shortest-path runs, whose sum is a
// lower bound for any prices. The prices start from the duals of the min-cost
// flow, and price_model.h moves them.
#pragma once

#include <span>
#include <vector>

#include "core/routing/exact/incumbent.h"
#include "core/routing/exact/pair_region.h"
#include "core/routing/exact/path_finder.h"
#include "core/routing/exact/price_model.h"
#include "core/routing/exact/restrictions.h"

namespace nines {

// What a subproblem hands to its children.
struct PairState {
  PairBox box;
  // In units of the second path's weight; infinite at the cost of sharing.
  std::vector<RiskPrice> prices;
  std::vector<PairPoint> witnesses;
};

struct PricingVerdict {
  enum Kind {
    kClosed,     // No pair here beats the cutoff.
    kSplit,      // Into `halves`.
    kContested,  // Branch on `risk`.
    kOpen,       // Prices have nothing to add.
  } kind = kOpen;
  Weight bound = 0;
  std::pair<PairBox, PairBox> halves{};
  RiskId risk = kNone<RiskId>;
};

class PairPricing {
 public:
  PairPricing(PathContext& context, PathFinder& finder, Incumbent& incumbent,
              const Restrictions& restrictions)
      : context_(context),
        finder_(finder),
        incumbent_(incumbent),
        restrictions_(restrictions) {}

  // Forgets the paths of earlier searches.
  void Start() { model_.Clear(); }

  // Bounds the loaded subproblem, whose paths weigh at least `first` and
  // `second`. Offers the incumbent every pair that it meets.
  PricingVerdict Tighten(Weight first, Weight second, PairState& state);

 private:
  enum class Ascent { kClosed, kReplan, kStalled };

  Weight ChargedToBoth() const;
  void AddIncumbentAsWitness(PairState& state);
  PairPoint PointOfEvaluated(bool mirrored) const;
  Ascent AddUndercutter(const Plane& plane, PairState& state);
  Ascent Ascend(const Plane& plane, PairState& state, Weight& bound);
  // Nullopt when a search was stopped.
  std::optional<Weight> Relax(const Plane& plane);
  bool PricesAreValid(const Plane& plane) const;
  bool BoundHolds(const Plane& plane, Weight bound,
                  std::span<const Path> paths);

  PathContext& context_;
  PathFinder& finder_;
  Incumbent& incumbent_;
  const Restrictions& restrictions_;
  RouteEvaluator evaluator_;
  std::vector<Path> paths_ = std::vector<Path>(2);
  PriceModel model_{context_, restrictions_};
};

}  // namespace nines
