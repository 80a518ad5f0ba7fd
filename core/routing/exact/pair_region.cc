#include "core/routing/exact/pair_region.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/model/bounds.h"

namespace nines {
namespace {

// Edges shorter than this, relatively, give no usable difference quotient.
constexpr double kThin = 1e-7;
// Widens a box and lowers a plane by some 500 roundings, so that rounding
// neither shaves a pair off the one nor lifts the other above g.
constexpr double kSlack = 1e-13;
// A split keeps this far from the edges, relatively. Well above kSlack, so that
// a witness on an edge does not split the box there again.
constexpr double kEdgeMargin = 1e-11;
// Factors on a plane's slopes. The mildest, which loses least, is tried first.
constexpr std::array kTilts = {1.02, 1.1, 1.4, 2.5};

// The derivative of ParallelWeight in its first argument.
double Slope(Weight x, Weight y, Weight parallel) {
  return std::exp(parallel - x) * DownChance(y);
}

Weight Lowest(const Plane& plane, std::span<const PairPoint> witnesses) {
  Weight lowest = kInfinity;
  for (const PairPoint& point : witnesses) {
    lowest = std::min(lowest, plane.At(point));
  }
  return lowest;
}

bool Inside(Weight value, Weight low, Weight high) {
  return value > low * (1 + kEdgeMargin) && value < high * (1 - kEdgeMargin);
}

}  // namespace

std::optional<PairRegion> PairRegion::Clip(PairBox box, Weight first,
                                           Weight second, Weight shared,
                                           Weight cutoff) {
  const Weight room = cutoff - shared + kSlack * cutoff;
  Weight least = 0;
  // What is not spent on g may be shared, and then is not a path's own. A
  // second round gains from the first one's higher g; any number would be true.
  for (int round = 0; round < 2; ++round) {
    const Weight most_shared = cutoff - least;
    box.x_min = std::max(box.x_min, first * (1 - kSlack) - most_shared);
    box.y_min = std::max({box.y_min, box.ordered ? box.x_min : 0,
                          second * (1 - kSlack) - most_shared});
    least = ParallelWeight(box.x_min, box.y_min);
    if (least >= room) return std::nullopt;
  }
  const Weight y_limit = ParallelPartner(box.x_min, room) * (1 + kSlack);
  const Weight x_limit = ParallelPartner(box.y_min, room) * (1 + kSlack);
  // Beyond these limits no pair beats the cutoff.
  assert(y_limit == kInfinity ||
         NotAbove(room, ParallelWeight(box.x_min, y_limit)));
  assert(x_limit == kInfinity ||
         NotAbove(room, ParallelWeight(x_limit, box.y_min)));
  box.y_max = std::min(box.y_max, y_limit);
  box.x_max =
      std::min({box.x_max, x_limit, box.ordered ? box.y_max : kInfinity});
  if (box.x_min > box.x_max || box.y_min > box.y_max) return std::nullopt;

  PairRegion region;
  region.box_ = box;
  region.cutoff_ = cutoff;
  if (!region.bounded()) return region;
  region.FindCorners(least, room, box.x_max < x_limit, box.y_max < y_limit);
  region.FitPlanes();
  return region;
}

// `least` is g at the low corner. The curve g = `room` ends at the right or the
// top corner, unless the box stops short of it on that side.
void PairRegion::FindCorners(Weight least, Weight room, bool short_in_x,
                             bool short_in_y) {
  const auto corner = [](Weight x, Weight y) {
    return Corner{x, y, ParallelWeight(x, y)};
  };
  const Corner low = {box_.x_min, box_.y_min, least};
  const Corner right = corner(box_.x_max, box_.y_min);
  const Corner top = corner(box_.x_min, box_.y_max);
  Corner top_end = top;
  if (short_in_y) {
    top_end = corner(
        std::clamp(ParallelPartner(box_.y_max, room), box_.x_min, box_.x_max),
        box_.y_max);
  }
  Corner right_end = right;
  if (short_in_x) {
    right_end = corner(box_.x_max, std::clamp(ParallelPartner(box_.x_max, room),
                                              box_.y_min, box_.y_max));
  }
  corners_ = {low, right, top, top_end, right_end};
}

// Any slopes give a true plane. Those of chords between corners lose little.
void PairRegion::FitPlanes() {
  const auto& [low, right, top, top_end, right_end] = corners_;
  const auto x_slope = [](const Corner& a, const Corner& b, double beta) {
    return b.x - a.x > kThin * b.x
               ? (b.weight - a.weight - beta * (b.y - a.y)) / (b.x - a.x)
               : Slope(b.x, b.y, b.weight);
  };
  const auto y_slope = [](const Corner& a, const Corner& b) {
    return b.y - a.y > kThin * b.y ? (b.weight - a.weight) / (b.y - a.y)
                                   : Slope(b.y, b.x, b.weight);
  };
  lower_ = WithSlopes(x_slope(low, right, 0), y_slope(low, top));
  const double beta = y_slope(right, right_end);
  upper_ = WithSlopes(std::max(x_slope(top, right_end, beta),
                               x_slope(top_end, right_end, beta)),
                      beta);
}

// The highest plane of these slopes that is under g at every corner.
Plane PairRegion::WithSlopes(double alpha, double beta) const {
  Plane plane = {alpha, beta, -kInfinity};
  for (const Corner& corner : corners_) {
    const Weight linear = alpha * corner.x + beta * corner.y;
    plane.offset =
        std::max(plane.offset, linear * (1 + 2 * kSlack) - corner.weight);
  }
  // ChoosePlane refuses other slopes.
  assert(!(alpha > 0 && beta > 0) || LiesUnder(plane));
  return plane;
}

// For assertions: tries the plane against g on a grid over the region.
bool PairRegion::LiesUnder(const Plane& plane) const {
  const Weight highest = std::ranges::max(corners_, {}, &Corner::weight).weight;
  constexpr std::array kGrid = {0.0, 0.1, 0.5, 0.9, 1.0};
  for (const double across : kGrid) {
    for (const double up : kGrid) {
      const Weight x = std::lerp(box_.x_min, box_.x_max, across);
      const Weight y = std::lerp(box_.y_min, box_.y_max, up);
      const Weight g = ParallelWeight(x, y);
      if (g <= highest &&
          !NotAbove(plane.alpha * x + plane.beta * y, g + plane.offset))
        return false;
    }
  }
  return true;
}

std::optional<Plane> PairRegion::ChoosePlane(
    std::span<const PairPoint> witnesses) const {
  const auto serves = [&](const Plane& plane) {
    return plane.alpha > 0 && plane.beta > 0 && plane.sharing() >= 0 &&
           Lowest(plane, witnesses) >= cutoff_;
  };
  if (serves(lower_)) return lower_;
  if (serves(upper_)) return upper_;
  if (Split(witnesses)) return std::nullopt;
  // Witnesses beyond the box's diagonal ends: tilting lifts the plane there.
  for (const double tilt : kTilts) {
    for (const Plane& plane :
         {WithSlopes(upper_.alpha * tilt, upper_.beta * tilt),
          WithSlopes(lower_.alpha / tilt, lower_.beta / tilt)}) {
      if (serves(plane)) return plane;
    }
  }
  return std::nullopt;
}

const PairPoint& PairRegion::WorstWitness(
    std::span<const PairPoint> witnesses) const {
  const Plane& plane =
      Lowest(lower_, witnesses) >= Lowest(upper_, witnesses) ? lower_ : upper_;
  return *std::ranges::min_element(
      witnesses, {}, [&](const PairPoint& point) { return plane.At(point); });
}

std::optional<std::pair<PairBox, PairBox>> PairRegion::Split(
    std::span<const PairPoint> witnesses) const {
  const PairPoint* along_x = nullptr;
  const PairPoint* along_y = nullptr;
  const auto value = [&](const PairPoint& point) {
    return std::min(lower_.At(point), upper_.At(point));
  };
  for (const PairPoint& point : witnesses) {
    if (value(point) >= cutoff_) continue;
    if ((point.x <= point.y || !box_.ordered) &&
        Inside(point.x, box_.x_min, box_.x_max) &&
        (along_x == nullptr || value(point) < value(*along_x))) {
      along_x = &point;
    }
    if (Inside(point.y, box_.y_min, box_.y_max) &&
        (along_y == nullptr || value(point) < value(*along_y))) {
      along_y = &point;
    }
  }
  std::pair<PairBox, PairBox> halves(box_, box_);
  if (along_x != nullptr) {
    halves.first.x_max = halves.second.x_min = along_x->x;
  } else if (along_y != nullptr) {
    halves.first.y_max = halves.second.y_min = along_y->y;
  } else {
    return std::nullopt;
  }
  // Each half is smaller than the box, or splitting would never end.
  assert(halves.first.x_max < box_.x_max || halves.first.y_max < box_.y_max);
  assert(halves.second.x_min > box_.x_min || halves.second.y_min > box_.y_min);
  return halves;
}

}  // namespace nines
