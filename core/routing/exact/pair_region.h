// The geometry of a pair of paths. With own weights x and y and shared weight S
// a pair weighs S + g(x, y), where g is ParallelWeight: nearly S + xy. Over a
// box of (x, y), a plane under g turns that into a sum that shortest paths can
// minimise, and the smaller the box, the less is lost.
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
