// The exact search for the best route of a given number of paths.
//
// A subproblem says of some risks which paths avoid them and which use them.
// Each path is then found on its own. Failures of the paths are positively
// associated, so counting only the sharing that has been decided gives a lower
// bound; where the paths share more, the search branches on that risk. Pairs
// get a stronger bound from prices (pair_pricing.h). Subproblems are taken
// lowest bound first, so the bound in hand rises until it meets the incumbent.
//
// NP-hard, so it heeds the meter; whenever it stops, the bound is true.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/routing/exact/brancher.h"
#include "core/routing/exact/incumbent.h"
#include "core/routing/exact/pair_pricing.h"
#include "core/routing/exact/route_builder.h"

namespace nines {

class BranchAndBound {
 public:
  // The search stops, as at the end of its budget, when its tree is this large.
  static constexpr size_t kMaxTreeBytes = size_t{256} << 20;

  BranchAndBound(PathContext& context, Incumbent& incumbent)
      : context_(context), incumbent_(incumbent) {}

  // For each request, after its context has started.
  void Start() { lightest_.status = FoundPath::kStopped; }

  // Improves the incumbent with routes of `path_count` paths, the fixed ones
  // included. Returns a lower bound on what its goal minimises: the weight, or
  // the cost of a route on target. Infinite when there is no such route.
  double Run(int path_count);

 private:
  struct Range {
    uint32_t begin = 0;
    uint32_t size = 0;
  };
  struct Choice {
    Range links;
    Weight weight = 0;
  };
  struct Subproblem {
    double bound = 0;
    uint32_t decisions = DecisionLog::kEmpty;
    PathSet stale = 0;
    uint32_t choices = 0;  // The first of one for each path.
    uint32_t pair = 0;
    uint32_t order = 0;
    bool operator<(const Subproblem& other) const {
      return bound != other.bound ? bound > other.bound : order < other.order;
    }
  };
  struct SavedPair {
    PairBox box;
    Range prices;
    Range witnesses;
  };
  enum class Step { kGoOn, kClosed, kStopped };

  bool cheapest() const { return incumbent_.goal() == Goal::kCheapestOnTarget; }
  double Cutoff() const;
  void ClearTree(int path_count);
  void Report(double bound);

  Step OpenRoot(Subproblem& root);
  void DecideFixedPaths(Subproblem& root);
  Step FindRootPath(const Subproblem& root);
  uint32_t RootDecisions(uint32_t decisions);
  void ChooseRootPaths();
  double OwnOdds() const;
  Step OfferFirstRoutes(Weight bound, double odds);
  void StartPricing(Subproblem& root, double odds);

  Step Expand(Subproblem& node);
  Step FindLightest(Subproblem& node);
  Step FindCheapest(Subproblem& node);
  Step PricePair(Subproblem& node);
  void Divide(bool accepted);
  Weight IndependentBound(int changed_path = -1, Weight its_weight = 0);
  Weight WeightLimit(int path);
  void Push(Subproblem node);
  uint32_t SavePair(const PairBox& box, bool with_witnesses);
  size_t TreeBytes() const;
  bool BoundHolds(Weight bound, std::span<const Path> paths);

  PathContext& context_;
  Incumbent& incumbent_;
  PathFinder finder_{context_};
  RouteBuilder builder_{context_, finder_, incumbent_};
  DecisionLog log_;
  Restrictions restrictions_{context_};
  Brancher brancher_{context_, restrictions_, log_};
  PairPricing pricing_{context_, finder_, incumbent_, restrictions_};
  RouteEvaluator evaluator_;
  RiskGroups groups_;

  FoundPath lightest_;
  Path lightest_path_;
  int count_ = 0;
  bool priced_ = false;
  uint32_t pushed_ = 0;
  std::vector<Subproblem> queue_;
  std::vector<LinkId> links_;
  std::vector<Choice> choices_;
  std::vector<SavedPair> pairs_;
  std::vector<RiskPrice> prices_;
  std::vector<PairPoint> witnesses_;

  // Of the subproblem in hand.
  std::vector<Path> paths_ = std::vector<Path>(kMaxPaths);
  std::array<Weight, kMaxPaths> least_{};
  std::array<Weight, kMaxPaths> cheapest_weight_{};
  PairState pair_;
};

}  // namespace nines
