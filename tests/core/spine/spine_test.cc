// The spine methods and their parts against brute force.
#include "core/spine/spine.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "core/spine/admissibility.h"
#include "core/spine/betweenness.h"
#include "core/spine/spine_chain.h"
#include "tests/core/spine/random_pairs.h"
#include "tests/oracle/route_oracle.h"
#include "tests/oracle/spine_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

using test::Random;

void ForRandomProblems(
    int trials,
    const std::function<void(Random&, const SpineProblem&)>& check) {
  for (int seed = 0;
       seed < test::Trials(trials) && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int nodes = random.Between(2, 8);
    NetworkSpec spec =
        test::RandomMultigraph(random, nodes, nodes + random.Between(-1, 4));
    std::ranges::fill(spec.nodes, Unavailability());
    for (LinkSpec& link : spec.links) link.unavailability = {};
    const Network network(spec);
    SpineProblem problem = {
        .network = network,
        .objective = {random.Chance(0.5), random.Chance(0.3)},
        .avoid_spine = random.Chance(0.5)};
    const bool uniform = random.Chance(0.5);
    for (size_t i = 0; i < network.link_count(); ++i) {
      problem.off.push_back(uniform ? 1e-2 : random.LogUniform(1e-3, 0.1));
      problem.on.push_back(
          uniform ? 1e-3 : problem.off.back() * random.LogUniform(0.05, 1));
    }
    problem.pairs = test::RandomPairs(random, nodes);
    check(random, problem);
  }
}

std::vector<SpineFigures> AdmissibleFigures(const SpineProblem& problem) {
  std::vector<SpineFigures> all;
  for (const auto& tree : oracle::AllSpanningTrees(problem.network)) {
    if (const auto figures = oracle::FiguresOf(problem, tree))
      all.push_back(*figures);
  }
  std::ranges::sort(all, {}, [&](const SpineFigures& figures) {
    return figures.Of(problem.objective);
  });
  return all;
}

void ExpectTrueFigures(const SpineProblem& problem, const Spine& spine) {
  ASSERT_EQ(spine.links.size() + 1, problem.network.node_count());
  const std::optional<SpineFigures> actual =
      oracle::FiguresOf(problem, spine.links);
  ASSERT_TRUE(actual.has_value());
  for (const auto field :
       {&SpineFigures::mean_working, &SpineFigures::mean_pair,
        &SpineFigures::worst_working, &SpineFigures::worst_pair,
        &SpineFigures::mean_hops}) {
    EXPECT_NEAR(spine.figures.*field, (*actual).*field,
                1e-9 * (*actual).*field);
  }
}

TEST(Spine, TheExactMethodsFindTheBestTreeAndBreakTies) {
  ForRandomProblems(150, [](Random& random, const SpineProblem& problem) {
    const std::vector<SpineFigures> all = AdmissibleFigures(problem);
    const SpineObjective objective = problem.objective;
    for (const SpineMethod method :
         {SpineMethod::kAutomatic, SpineMethod::kAllTrees}) {
      const Spine spine =
          DesignSpine(problem, {method}, {.threads = random.Between(1, 3)});
      ASSERT_TRUE(spine.proven);
      ASSERT_EQ(spine.links.empty(), all.empty());
      if (all.empty()) continue;
      ExpectTrueFigures(problem, spine);
      const double least = all[0].Of(objective);
      EXPECT_NEAR(spine.figures.Of(objective), least, 1e-9 * least);
      const SpineObjective second = {objective.with_backup == objective.worst,
                                     false};
      for (const SpineFigures& tied : all) {
        if (tied.Of(objective) > least * (1 + 1e-12)) break;
        EXPECT_LE(spine.figures.Of(second), tied.Of(second) * (1 + 1e-9));
      }
    }
  });
}

TEST(Spine, TheHeuristicsGiveAdmissibleTreesAndTrueBounds) {
  int found = 0;
  ForRandomProblems(60, [&](Random&, const SpineProblem& problem) {
    const std::vector<SpineFigures> all = AdmissibleFigures(problem);
    for (const SpineMethod method :
         {SpineMethod::kBetweenness, SpineMethod::kDegreeBetweenness,
          SpineMethod::kTreeOrder}) {
      const Spine spine = DesignSpine(problem, {method}, {});
      if (spine.links.empty()) continue;
      ++found;
      ExpectTrueFigures(problem, spine);
      EXPECT_LE(spine.bound, all[0].Of(problem.objective) * (1 + 2e-9));
    }
  });
  EXPECT_GT(found, test::Trials(150));
}

TEST(Spine, TreeOrderReachesEveryTreeWhenThereAreFew) {
  ForRandomProblems(100, [](Random&, const SpineProblem& problem) {
    const Network& network = problem.network;
    const size_t trees = oracle::AllSpanningTrees(network).size();
    EXPECT_NEAR(CountSpanningTrees(network), static_cast<double>(trees), 1e-6);
    if (trees > network.node_count() * network.link_count()) return;
    EXPECT_EQ(
        DesignSpine(problem, {.method = SpineMethod::kTreeOrder, .k = 0}, {})
            .links,
        DesignSpine(problem, {}, {}).links);
  });
}

TEST(Spine, TheIntegerProgramHasTheFewestHops) {
  ForRandomProblems(25, [](Random&, SpineProblem problem) {
    std::ranges::fill(problem.on, 1e-3);
    problem.objective = {};
    const std::vector<SpineFigures> all = AdmissibleFigures(problem);
    const Spine spine =
        DesignSpine(problem, {SpineMethod::kIntegerProgram}, {});
    ASSERT_EQ(spine.program_solved, !all.empty());
    if (all.empty()) return;
    ExpectTrueFigures(problem, spine);
    EXPECT_NEAR(spine.figures.mean_hops,
                std::ranges::min(all, {}, &SpineFigures::mean_hops).mean_hops,
                1e-6);
  });
}

TEST(Spine, AdmissibilityIsEveryPairHavingABackup) {
  int refused = 0;
  ForRandomProblems(60, [&](Random&, const SpineProblem& problem) {
    const CutLabels labels(problem.network);
    for (const auto& links : oracle::AllSpanningTrees(problem.network)) {
      const bool admissible =
          Admissibility(labels).Everywhere(Tree(problem.network, links));
      ASSERT_EQ(admissible, oracle::FiguresOf(problem, links).has_value());
      refused += admissible ? 0 : 1;
    }
  });
  EXPECT_GT(refused, 0);
}

TEST(Spine, AChainStaysAdmissibleAndKnowsItsScore) {
  ForRandomProblems(80, [](Random& random, SpineProblem problem) {
    problem.objective.worst = false;
    const SpineModel model(problem, {});
    SpineChain chain(model, random.Between(0, 1000));
    ASSERT_EQ(chain.Start({}), !AdmissibleFigures(problem).empty());
    for (int step = 0;
         step < 20 && model.usable.size() >= problem.network.node_count();
         ++step) {
      chain.Step(0.3);
      const std::optional<SpineFigures> actual =
          oracle::FiguresOf(problem, chain.tree().links());
      ASSERT_TRUE(actual.has_value());
      EXPECT_NEAR(chain.score(), actual->Of(problem.objective),
                  1e-3 * chain.score());
    }
  });
}

TEST(Spine, ListedPathsAddUpToTheFigures) {
  ForRandomProblems(40, [](Random&, const SpineProblem& problem) {
    const Spine spine = DesignSpine(problem, {}, {});
    double mean = 0;
    size_t longest = 0;
    for (const SpinePair& pair : SpinePaths(problem, spine.links, {})) {
      const std::vector<Path> all = oracle::AllPaths(
          problem.network, pair.ends.source, {pair.ends.target});
      EXPECT_EQ(std::ranges::count(all, pair.working) +
                    std::ranges::count(all, pair.backup),
                2);
      mean += pair.ends.weight * pair.pair_unavailability;
      longest = std::max(longest, pair.working.size());
    }
    EXPECT_NEAR(mean, spine.figures.mean_pair, 1e-12 * mean);
    EXPECT_TRUE(!problem.pairs.empty() ||
                longest == static_cast<size_t>(spine.diameter));
  });
}

TEST(Spine, BetweennessCountsTheNearShortestPaths) {
  ForRandomProblems(60, [](Random& random, const SpineProblem& problem) {
    const Network& network = problem.network;
    const int k = random.Between(0, 2);
    IdVector<LinkId, double> expected(network.link_count());
    for (const NodeId source : network.nodes()) {
      for (const NodeId target : network.nodes()) {
        std::vector<Path> paths = oracle::AllPaths(network, source, {target});
        const size_t least = std::ranges::min(paths, {}, &Path::size).size();
        std::erase_if(
            paths, [&](const Path& path) { return path.size() > least + k; });
        for (const Path& path : paths) {
          for (const LinkId link : path)
            expected[link] += 1 / static_cast<double>(paths.size());
        }
      }
    }
    const IdVector<LinkId, double> actual = LinkBetweenness(network, k);
    for (const LinkId link : network.links())
      EXPECT_NEAR(actual[link], expected[link], 1e-9);
  });
}

TEST(Spine, AnnealingKeepsItsBestWhenStopped) {
  Random random(3);
  const Network network(test::RandomBackbone(random, 100));
  SpineProblem problem = {.network = network,
                          .objective = {.with_backup = true}};
  problem.on.assign(network.link_count(), 1e-3);
  problem.off.assign(network.link_count(), 1e-2);
  const std::stop_source stop;
  const Spine spine = DesignSpine(problem, {.seconds = 3600},
                                  {.stop = stop.get_token(),
                                   .progress =
                                       [&](const Progress& now) {
                                         if (now.best) stop.request_stop();
                                       },
                                   .threads = 2});
  ASSERT_EQ(spine.links.size(), 99);
  EXPECT_FALSE(spine.proven);
  EXPECT_LT(spine.bound, spine.figures.mean_pair);
  EXPECT_LT(spine.figures.worst_pair, 1);
}

}  // namespace
}  // namespace nines
