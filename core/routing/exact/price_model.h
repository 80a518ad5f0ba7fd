// Chooses the prices for the pair bound, whose terms are in pair_pricing.h.
//
// Problem. Find prices at which that bound reaches the cutoff. Each try on the
// network takes two shortest-path runs, and many tries are needed.
//
// Terms. The *known* paths are the last few that the search has met. The
// *model* is the same bound, with each path chosen among those alone; it takes
// a few hundred operations. A *contest* is a risk that has a price, perhaps of
// zero. Its *holders* are the known paths that use it, and its *cap* is the
// highest price that the bound allows.
//
// Method. A minimum over fewer paths is no lower, so prices that fail in the
// model would fail on the network. They are therefore fitted here first, and
// only then tried for real; the paths that refute them become known. With the
// two cheapest paths held fixed, the model is linear in each price, with slope
// +1 if both use the risk, -1 if neither does, and else 0. A step moves the
// prices along those slopes, far enough to pass the cutoff if the paths stayed
// (Polyak's subgradient step). If moving each to its cap or to zero would not
// do that, the pair *undercuts*: no prices reach the cutoff on this plane.
//
// What the proof needs from here is only that each risk has one price, between
// zero and its cap. The model's value is never used as a bound. It and a known
// path's costs do limit the real search, but any limit gives a true bound. So
// any other error here can cost time, and cannot cost a route.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/routing/exact/pair_region.h"
#include "core/routing/exact/restrictions.h"

namespace nines {

class PriceModel {
 public:
  enum class Fit {
    // Or the model can say no more. Time to try the prices for real.
    kReached,
    // The cheapest() pair is itself below the cutoff on the plane.
    kUndercut,
    // Probably no prices reach the cutoff.
    kFailed,
  };

  PriceModel(PathContext& context, const Restrictions& restrictions)
      : context_(context), restrictions_(restrictions) {}

  void Clear();
  // Returns whether the path is new. Load or Refresh must follow.
  bool Remember(const Path& path);

  // Takes up the loaded subproblem on a plane. Prices are in units of the
  // second path's weight; an infinite one stands for the cost of sharing.
  void Load(const Plane& plane, std::span<const RiskPrice> prices);
  void Refresh();
  void Save(std::vector<RiskPrice>& prices) const;

  Fit FitPrices(Weight cutoff);

  // Visits (risk, price) for each positive price.
  template <class Visit>
  void ForEachPrice(Visit visit) const {
    for (const Contest& contest : contests_) {
      if (contest.price > 0) visit(contest.risk, contest.price);
    }
  }
  // Of the known paths that may be path 0 or 1, at the last fit's prices.
  const Path& cheapest(int path) const { return known_[cheapest_[path]].links; }
  double cheapest_cost(int path) const;
  // The model's bound at those prices; zero if a path has no candidate.
  double value() const { return value_; }
  // The dearest risk that both paths keep taking and leaving.
  RiskId MostContested() const;
  // The highest price that the risk gets on the loaded plane.
  double Cap(RiskId risk) const;

 private:
  // A set of known paths is one machine word.
  static constexpr int kCapacity = 64;
  using KnownSet = uint64_t;

  struct Known {
    Path links;
    std::vector<RiskId> risks;
    Weight weight = 0;
    uint64_t last_used = 0;
  };
  struct Contest {
    RiskId risk;
    KnownSet holders;
    double price;
    double cap;
    // How often each path took the risk, recent steps counting most.
    std::array<float, 2> taken;
  };

  struct Movable {
    Contest* contest;
    // How far its price can go the way that it should.
    double room;
  };

  void AddContest(RiskId risk, double price);
  void WeighKnownPaths();
  void AddCharges();

  bool ChooseCheapest();
  void ContestSharedRisks();
  bool Step(double rise);

  PathContext& context_;
  const Restrictions& restrictions_;
  std::array<Known, kCapacity> known_;
  int count_ = 0;
  uint64_t clock_ = 0;
  SparseMap<RiskId, KnownSet> holders_;

  Plane plane_;
  std::vector<Contest> contests_;
  SparseMap<RiskId, int> contested_;
  // Entry [path][i]: known path i's cost without prices; infinite if ruled out.
  std::array<std::array<double, kCapacity>, 2> base_{};
  // The sum of the prices on each known path.
  std::array<double, kCapacity> priced_{};
  // The pairs whose shared risks all have a contest.
  std::array<KnownSet, kCapacity> scanned_{};
  double constant_ = 0;
  double value_ = 0;
  std::array<int, 2> cheapest_{};
  std::vector<Movable> movable_;
  size_t movable_count_ = 0;
};

}  // namespace nines
