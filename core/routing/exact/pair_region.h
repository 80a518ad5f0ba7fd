// The geometry of a pair of paths: a linear function under its weight.
//
// Terms. A pair's *shared* weight S is that of the risks on both paths. The
// *own* weights x and y are those of the risks on only the first, and only the
// second. The pair is up when the shared risks are up, and so are the own risks
// of either path. It therefore weighs S + g(x, y), where g is ParallelWeight:
//
//   g(x, y) = -log(1 - u(x) u(y)),  u(x) = 1 - exp(-x).
//
// Problem. g is nearly xy, but shortest paths can minimise only sums. So find a
// *plane*, alpha x + beta y - offset, that is nowhere above g where it matters.
// A *box* limits x and y to intervals, and its *region* is the part in which a
// pair could be lighter than the cutoff, the weight to beat. The smaller the
// region, the less a plane loses.
//
// Why Clip loses no such pair. g rises with x and with y, so in the box it is
// at least g0 = g(x_min, y_min). From S + g < cutoff follow:
//
// - S < cutoff - g0. The first path weighs x + S >= `first`, and so
//   x > first - (cutoff - g0).
// - g(x, y_min) <= g < cutoff - `shared`, which limits x from above.
//
// The same holds for y. The region is the box less what lies beyond the curve
// g = cutoff - `shared`. It has at most five corners: three of the box's, and
// the two ends of the curve.
//
// An *ordered* box holds only the pairs with x <= y, so there y >= x_min and
// x <= y_max too. A box is ordered only while swapping the two paths changes
// neither it nor any decision. Each pair that this drops then has its swapped
// twin in the box, with the same weight. From then on the paths differ, and the
// search branches without treating them as interchangeable.
//
// Why a plane lies under g. Given positive slopes, the offset must be the most
// that h = alpha x + beta y - g reaches in the region. That is at a corner:
//
// 1. For fixed y, g = -log(a + b exp(-x)) with a, b >= 0, which is concave in
//    x. So h is convex in x, and likewise in y.
// 2. A convex function on an interval is greatest at an end. From any point,
//    then, h does not fall on going to one of the ends of its row: the left
//    edge, the right edge or the curve. On those edges, go on to a corner.
// 3. On the curve log u(x) + log u(y) is constant. As log u is concave and
//    rising, y is a convex function of x there. g is constant and beta
//    positive, so h is convex along the curve, and greatest at one of its ends.
//
// Which slopes to take, and where to split a box, affects only speed. Both are
// chosen by *witnesses*: pairs met earlier. A plane that puts one below the
// cutoff is unlikely to prove that no pair lies there.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <utility>

#include "core/model/ids.h"
#include "core/model/probability.h"

namespace nines {

struct PairPoint {
  Weight x = 0;
  Weight y = 0;
  Weight shared = 0;
  // The heaviest shared risk that no decision has settled.
  RiskId undecided = kNone<RiskId>;
};

// g(x, y) >= alpha x + beta y - offset throughout a region.
struct Plane {
  double alpha = 0;
  double beta = 0;
  double offset = 0;

  Weight At(const PairPoint& point) const {
    return alpha * point.x + beta * point.y + point.shared - offset;
  }
  // What sharing costs a unit of weight, beyond its part in both paths' totals.
  double sharing() const { return 1 - alpha - beta; }
};

struct PairBox {
  Weight x_min = 0;
  Weight x_max = kInfinity;
  Weight y_min = 0;
  Weight y_max = kInfinity;
  // Whether x <= y, which may be assumed of paths that nothing tells apart.
  bool ordered = false;
};

// The part of a box where a pair could still weigh less than the cutoff.
class PairRegion {
 public:
  // The paths weigh at least `first` and `second` in all, and share at least
  // `shared`. Returns nullopt when no such part is left.
  static std::optional<PairRegion> Clip(PairBox box, Weight first,
                                        Weight second, Weight shared,
                                        Weight cutoff);

  const PairBox& box() const { return box_; }
  // Whether planes can say anything: neither path may be perfect or hopeless.
  bool bounded() const {
    return box_.x_max < kInfinity && box_.y_max < kInfinity && box_.x_min > 0 &&
           box_.y_min > 0;
  }

  // A plane on which every witness, a pair known to exist, reaches the cutoff.
  std::optional<Plane> ChoosePlane(std::span<const PairPoint> witnesses) const;
  // For when there is none: two boxes whose common edge passes through a
  // witness that the planes undervalue.
  std::optional<std::pair<PairBox, PairBox>> Split(
      std::span<const PairPoint> witnesses) const;
  // The witness furthest below the cutoff on the better of the two planes.
  const PairPoint& WorstWitness(std::span<const PairPoint> witnesses) const;

 private:
  struct Corner {
    Weight x, y, weight;
  };

  void FindCorners(Weight least, Weight room, bool short_in_x, bool short_in_y);
  void FitPlanes();
  Plane WithSlopes(double alpha, double beta) const;
  bool LiesUnder(const Plane& plane) const;

  PairBox box_;
  Weight cutoff_ = 0;
  // Low, right, top, and the two ends of the curve that cuts the box.
  std::array<Corner, 5> corners_{};
  Plane lower_;  // Exact at the low, right and top corners.
  Plane upper_;  // Exact along the right edge and at the top.
};

}  // namespace nines
