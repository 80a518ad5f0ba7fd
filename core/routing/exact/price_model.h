// A model of the pair bound that knows only the paths met so far.
//
// A step of the prices costs a few hundred operations here, against two
// shortest-path runs on the network. So prices are fitted to the model until it
// reaches the cutoff, and only then tried for real; the paths that refute them
// join the model. The model only steers: no bound rests on it.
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
  // The dearest risk that both paths keep taking and leaving.
  RiskId MostContested() const;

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

  double Cap(RiskId risk) const;
  void AddContest(RiskId risk, double price);
  void WeighKnownPaths();
  void AddCharges();
  void Move(Contest& contest, double price);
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
  std::array<double, kCapacity> priced_{};
  // The pairs whose shared risks all have a contest.
  std::array<KnownSet, kCapacity> scanned_{};
  double constant_ = 0;
  std::array<int, 2> cheapest_{};
  std::vector<Contest*> movable_;
};

}  // namespace nines
