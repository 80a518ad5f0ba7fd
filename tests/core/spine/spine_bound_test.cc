// The relaxations and the branching against every tree.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "core/spine/pair_search.h"
#include "core/spine/spine_branching.h"
#include "tests/core/spine/random_pairs.h"
#include "tests/oracle/spine_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

struct RatedTree {
  std::vector<LinkId> links;
  SpineFigures figures;
  double value;
};

// Room for the rounding of sums over paths and pairs.
double AtMost(double value) { return value * (1 + 1e-9) + 1e-18; }

// Equal links; one `on`; any weights at all, also worse on than off; perfect
// and hopeless links; and links that are off by about as much.
void DrawWeights(test::Random& random, SpineProblem& problem) {
  const int profile = random.Between(0, 5);
  const double scale = random.LogUniform(1e-4, 0.3);
  for (size_t i = 0; i < problem.network.link_count(); ++i) {
    const auto extreme = [&] {
      return std::array{0.0, 1e-6, scale, 5.0}[random.Between(0, 3)];
    };
    const double any = scale * random.LogUniform(0.01, 3);
    const double near = scale * random.LogUniform(0.97, 1.03);
    const auto [on, off] = std::array<std::pair<double, double>, 6>{
        {{scale / 10, scale},
         {scale / 200, any},
         {scale * random.LogUniform(0.01, 1), any},
         {extreme(), extreme()},
         {near * random.LogUniform(0.2, 0.3), near},
         {any / 10, any}}}[profile];
    problem.on.push_back(on);
    problem.off.push_back(off);
  }
}

// Multigraphs with bridges, failing nodes, and links that are always down. The
// admissible trees come best first.
void ForProblemsWithTheirTrees(
    int trials,
    const std::function<void(test::Random&, const SpineModel&,
                             const std::vector<RatedTree>&)>& check) {
  for (int seed = 0;
       seed < test::Trials(trials) && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    const int nodes = random.Between(2, 7);
    NetworkSpec spec =
        test::RandomMultigraph(random, nodes, nodes + random.Between(0, 4));
    std::ranges::fill(spec.nodes, Unavailability(0.01));
    for (LinkSpec& link : spec.links) link.unavailability = {};
    const Network working_links(spec);
    if (random.Chance(0.3))
      spec.links.push_back({NodeId{0}, NodeId{1}, Unavailability(1)});
    const Network network(spec);
    SpineProblem problem = {.network = network,
                            .objective = {random.Chance(0.7)},
                            .avoid_spine = random.Chance(0.5)};
    DrawWeights(random, problem);
    problem.pairs = test::RandomPairs(random, nodes);
    // The brute force takes every link for usable.
    const SpineProblem usable = {working_links,       problem.on,
                                 problem.off,         problem.objective,
                                 problem.avoid_spine, problem.pairs};
    std::vector<RatedTree> trees;
    for (const auto& links : oracle::AllSpanningTrees(working_links)) {
      if (const auto figures = oracle::FiguresOf(usable, links))
        trees.push_back({links, *figures, figures->Of(problem.objective)});
    }
    std::ranges::sort(trees, {}, &RatedTree::value);
    check(random, SpineModel(problem, {}), trees);
  }
}

bool InFamily(const RatedTree& tree, const LinkChoices& choices) {
  for (const LinkId link : choices.ids()) {
    const bool has = std::ranges::count(tree.links, link) > 0;
    if (choices[link] == (has ? LinkChoice::kOut : LinkChoice::kIn))
      return false;
  }
  return true;
}

// Decides one more link, so that the family keeps a given tree.
void Narrow(test::Random& random, const RatedTree& kept, LinkChoices& choices) {
  const auto link = random.Pick<LinkId>(choices.size());
  choices[link] = std::ranges::count(kept.links, link) > 0 ? LinkChoice::kIn
                                                           : LinkChoice::kOut;
}

TEST(SpineBound, EveryRoundBoundsEveryTreeOfItsFamily) {
  int problems = 0;
  int close = 0;
  ForProblemsWithTheirTrees(50, [&](test::Random& random,
                                    const SpineModel& model,
                                    const std::vector<RatedTree>& trees) {
    if (trees.empty()) return;
    const RatedTree& kept = trees[random.Pick<size_t>(trees.size())];
    const std::unique_ptr<Relaxation> relaxation = RelaxSpine(model);
    LinkChoices choices = AllTreeChoices(model);
    double reached = 0;
    for (int round = 0; round < 16; ++round) {
      if (round >= 10) Narrow(random, kept, choices);
      const LinearBound bound = relaxation->Improve(choices, {}).value();
      const LowestTree cheapest = FindLowestTree(model.network, bound, choices);
      if (round < 10) reached = std::max(reached, cheapest.value);
      LinkChoices decided = choices;
      DecideCostlyLinks(model.network, bound, cheapest, AtMost(kept.value),
                        decided);
      ASSERT_TRUE(DropImpossibleLinks(model, decided));
      for (const RatedTree& tree : trees) {
        if (!InFamily(tree, choices)) continue;
        double rating = bound.constant;
        for (const LinkId link : tree.links) rating += bound.costs[link];
        ASSERT_LE(rating, AtMost(tree.value));
        ASSERT_LE(cheapest.value, AtMost(tree.value));
        ASSERT_TRUE(tree.value > kept.value || InFamily(tree, decided));
      }
    }
    ++problems;
    close += reached > 0.9 * trees[0].value ? 1 : 0;
  });
  // Bounds that are far too low would pass all of the above.
  EXPECT_GT(close, problems / 2);
}

TEST(SpineBound, ASearchInAHurryOnlyLowersItsAnswer) {
  int lowered = 0;
  ForProblemsWithTheirTrees(40, [&](test::Random& random,
                                    const SpineModel& model,
                                    const std::vector<RatedTree>&) {
    const PlanRules rules(model);
    const LinkChoices choices = AllTreeChoices(model);
    PairSearch search(rules, choices);
    for (size_t pair = 0; pair < model.pairs.size(); ++pair) {
      std::vector<double> prices(kLinkUses * rules.stride);
      for (uint32_t use = 0; use < prices.size(); ++use) {
        const LinkId link = rules.LinkOf(use);
        if (Index(link) < choices.size())
          prices[use] =
              random.Unit() * rules.LeastSlope(pair) * rules.working[link];
      }
      search.Use(pair, prices);
      search.Search(prices, 1, UINT32_MAX);
      if (search.found().empty()) continue;
      const PairPlan last = search.found().back();
      double cost = last.unavailability;
      for (const uint32_t use : last.uses) cost += prices[use];
      const double hurried = search.Search(prices, 1, random.Between(0, 20));
      // A stand-in may weigh less than any real backup.
      if (!rules.has_stand_ins) {
        EXPECT_LE(hurried, AtMost(cost));
      }
      lowered += hurried < 0.9 * cost ? 1 : 0;
    }
  });
  EXPECT_GT(lowered, 0);
}

TEST(SpineBound, BranchingFindsTheBestTreeAndIsTrueWheneverItStops) {
  ForProblemsWithTheirTrees(24, [](test::Random& random,
                                   const SpineModel& model,
                                   const std::vector<RatedTree>& trees) {
    const Control whole;
    BestSpine best(model, whole);
    // The worst tree makes for a cutoff that decides links but hides nothing.
    if (!trees.empty() && random.Chance(0.5))
      best.Offer(Tree(model.network, trees.back().links));
    SpineBranching branching(model, RelaxSpine(model), best);
    for (bool done = false; !done;) {
      const Control control = {.deadline = random.Chance(0.3)
                                               ? Clock::now()
                                               : Clock::time_point::max()};
      done = branching.Run(control, 1);
      ASSERT_TRUE(trees.empty() || best.bound() <= AtMost(trees[0].value));
    }
    const Spine spine = best.Get();
    ASSERT_EQ(spine.links.empty(), trees.empty());
    const SpineObjective objective = model.problem.objective;
    const SpineObjective second = {!objective.with_backup};
    for (const RatedTree& tree : trees) {
      ASSERT_LE(spine.figures.Of(objective), AtMost(tree.value));
      if (tree.value > trees[0].value * (1 + 1e-13) || trees[0].value < 1e-6)
        break;
      EXPECT_LE(spine.figures.Of(second), AtMost(tree.figures.Of(second)));
    }
  });
}

SpineProblem WithEqualLinks(const Network& network, SpineObjective objective) {
  SpineProblem problem = {.network = network, .objective = objective};
  problem.on.assign(network.link_count(), 1e-3);
  problem.off.assign(network.link_count(), 1e-2);
  return problem;
}

TEST(SpineBound, BranchingDoesNotDependOnTheThreads) {
  const Network network(test::SquareGrid(4, 0));
  const SpineProblem problem = WithEqualLinks(network, {.with_backup = true});
  const SpineModel model(problem, {});
  const auto bound = [&](int threads) {
    const Control control = {.threads = threads};
    BestSpine best(model, control);
    SpineBranching(model, RelaxSpine(model), best).Run(control, 30'000'000);
    return best.bound();
  };
  const double alone = bound(1);
  EXPECT_GT(alone, 1.3 * model.bound);
  EXPECT_EQ(bound(3), alone);
}

TEST(SpineBound, TheWorkingObjectiveIsProvenWhereTreesAreTooManyToList) {
  const Network network(test::SquareGrid(5, 0));
  ASSERT_GT(CountSpanningTrees(network), 1e7);
  SpineProblem problem = WithEqualLinks(network, {});
  // Equal links would tie many trees, each of which takes time.
  test::Random random(1);
  for (Weight& on : problem.on) on *= random.LogUniform(0.1, 1);
  EXPECT_TRUE(DesignSpine(problem, {}, {}).proven);
}

TEST(SpineBound, FamiliesThatWaitLongestGiveUpTheirStarts) {
  const Network network(test::SquareGrid(2, 0));
  const SpineProblem problem = WithEqualLinks(network, {});
  const SpineModel model(problem, {});
  const size_t bytes = RelaxSpine(model)->bytes();
  FamilyQueue queue(2 * bytes);
  std::vector<std::weak_ptr<const Relaxation>> starts;
  for (const double bound : {3, 1, 4, 5, 2}) {
    const std::shared_ptr<const Relaxation> start = RelaxSpine(model);
    starts.push_back(start);
    queue.Push({{}, bound, start});
  }
  EXPECT_EQ(std::ranges::count_if(
                starts, [](const auto& start) { return start.expired(); }),
            3);
  queue.DropAbove(4);
  const std::shared_ptr<const Relaxation> own = starts[1].lock();
  EXPECT_EQ(queue.Pop().start, own);
  for (const double bound : {2, 3, 4}) {
    const Family family = queue.Pop();
    EXPECT_EQ(family.bound, bound);
    EXPECT_EQ(family.start, starts[4].lock());
  }
  EXPECT_TRUE(queue.empty());
}

}  // namespace
}  // namespace nines
