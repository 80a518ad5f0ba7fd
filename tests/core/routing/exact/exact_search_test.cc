// Small networks that defeat the usual shortcuts, with answers known by hand.
#include "core/routing/exact/exact_search.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "core/routing/exact/diagnosis.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

using test::Draw;
using test::Node;
using testing::ElementsAre;

RouteQuery FromSToT(RouteQuery query = {}) {
  query.source = Node('s');
  query.destinations = {Node('t')};
  return query;
}

RouteResult Solve(const NetworkSpec& spec, const RouteQuery& query = FromSToT(),
                  const Control& control = {}) {
  const Network network(spec);
  RouteResult result =
      ExactSearch().Solve(RoutingGraph(network, false), query, control);
  EXPECT_TRUE(result.paths.empty() ||
              oracle::Valid(network, query, result.paths));
  return result;
}

Path Links(std::initializer_list<uint32_t> ids) {
  Path path;
  for (const uint32_t id : ids) path.push_back(LinkId{id});
  return path;
}

void ExpectProven(const RouteResult& result, double unavailability,
                  size_t paths) {
  EXPECT_NEAR(result.unavailability.value(), unavailability,
              1e-7 * unavailability);
  EXPECT_EQ(result.paths.size(), paths);
  EXPECT_TRUE(result.proven_optimal());
}

TEST(ExactSearch, PaysForEachSrlgOnce) {
  const NetworkSpec spec = Draw(
      {{"sa", 0.1, {0}}, {"ab", 0.1, {1}}, {"bt", 0.1, {0, 1}}}, {0.1, 0.2});
  ExpectProven(Solve(spec), 1 - 0.52488, 1);
}

TEST(ExactSearch, BeatsTheLeastSumPair) {
  const RouteResult result = Solve(Draw({{"sa", 1e-6},
                                         {"ab", 1e-6},
                                         {"bt", 1e-6},
                                         {"sb", 1e-2},
                                         {"at", 1e-2},
                                         {"st", 3e-2}}));
  ExpectProven(result, 8.999991e-8, 2);
  EXPECT_THAT(result.paths, ElementsAre(Links({0, 1, 2}), Links({5})));
}

TEST(ExactSearch, LeavesTheBestSinglePath) {
  ExpectProven(Solve(Draw({{"sa", 1e-3},
                           {"ab", 1e-3},
                           {"bt", 1e-3},
                           {"sb", 4e-3},
                           {"at", 4e-3}})),
               2.4960016e-5, 2);
}

TEST(ExactSearch, PutsBothPoorLinksOnOnePath) {
  const RouteResult result =
      Solve(Draw({{"sm", 1e-6}, {"sm", 1e-2}, {"mt", 1e-2}, {"mt", 1e-6}}));
  ExpectProven(result, 3.97999801e-8, 2);
  EXPECT_THAT(result.paths, ElementsAre(Links({0, 3}), Links({1, 2})));
}

TEST(ExactSearch, SharesAGoodLink) {
  const RouteResult result = Solve(Draw(
      {{"sa", 1e-7}, {"sa", 0.2}, {"at", 1e-2}, {"ab", 1e-7}, {"bt", 1e-2}}));
  ExpectProven(result, 1.0010098e-4, 2);
  EXPECT_THAT(result.paths, ElementsAre(Links({0, 2}), Links({0, 3, 4})));
}

TEST(ExactSearch, NeverUsesAPathTwice) {
  const RouteResult result =
      Solve(Draw({{"st", 0.01}}),
            FromSToT({.target = Unavailability::FromAvailability(0.999)}));
  EXPECT_EQ(result.outcome, Outcome::kInfeasible);
  ExpectProven(result, 0.01, 1);
}

TEST(ExactSearch, ParallelLinksMeetATargetThatTheyEqual) {
  const RouteResult result =
      Solve(Draw({{"st", 0.01}, {"st", 0.01}}),
            FromSToT({.target = Unavailability::FromAvailability(0.9999)}));
  EXPECT_EQ(result.outcome, Outcome::kMet);
  ExpectProven(result, 1e-4, 2);
}

TEST(ExactSearch, EndsOnPerfectCycles) {
  ExpectProven(Solve(Draw({{"sa", 0}, {"ab", 0}, {"bs", 0}, {"bt", 0.01}})),
               0.01, 1);
}

TEST(ExactSearch, TwoTrianglesAreLinkButNotNodeDisjoint) {
  const Network network(Draw({{"sa", 0.01},
                              {"am", 0.01},
                              {"sm", 0.01},
                              {"mb", 0.01},
                              {"bt", 0.01},
                              {"mt", 0.01}}));
  RouteQuery query = FromSToT({.min_paths = 2, .disjoint = {.links = true}});
  EXPECT_EQ(Solve(network.spec(), query).paths.size(), 2);

  query.disjoint.nodes = true;
  EXPECT_EQ(Solve(network.spec(), query).outcome, Outcome::kInfeasible);
  ExactSearch search;
  const Diagnosis diagnosis =
      Diagnose(RoutingGraph(network, false), query, search, {});
  EXPECT_EQ(diagnosis.cause, Cause::kDisjointness);
  EXPECT_THAT(diagnosis.risks, ElementsAre(network.Risk(Node('m'))));
}

TEST(ExactSearch, SurvivesAReducedCostBelowZero) {
  ExpectProven(Solve(Draw({{"sa", DownChance(0.1)},
                           {"at", DownChance(0.2)},
                           {"st", DownChance(0.5)}})),
               DownChance(0.3) * DownChance(0.5), 2);
}

TEST(ExactSearch, UsesALinkCancelsItAndUsesItAgain) {
  const RouteResult result = Solve(
      Draw({{"sa", 1e-3},
            {"ab", 1e-3},
            {"bt", 1e-3},
            {"sb", 4e-3},
            {"at", 4e-3},
            {"sc", 5e-3},
            {"ca", 5e-3},
            {"bd", 5e-3},
            {"dt", 5e-3}}),
      FromSToT({.min_paths = 2, .max_paths = 3, .disjoint = {.links = true}}));
  EXPECT_EQ(result.paths.size(), 3);
  EXPECT_TRUE(result.proven_optimal());
}

TEST(ExactSearch, IgnoresDirectionAndTheOrderOfLinks) {
  for (int seed = 0; seed < 40; ++seed) {
    test::Random random(seed);
    NetworkSpec spec = test::RandomMultigraph(random, 30, 50, seed % 4);
    const double forward =
        Solve(spec, {.source = NodeId{0}, .destinations = {NodeId{29}}})
            .unavailability.value();
    std::ranges::reverse(spec.links);
    EXPECT_NEAR(Solve(spec, {.source = NodeId{29}, .destinations = {NodeId{0}}})
                    .unavailability.value(),
                forward, 2e-9 * forward);
  }
}

TEST(ExactSearch, AShortBudgetIsUndecidedAndRepeats) {
  test::Random random(1);
  const NetworkSpec spec = test::RandomBackbone(random, 400);
  RouteQuery query = {
      .source = NodeId{42}, .destinations = {NodeId{357}}, .max_paths = 4};
  const RouteResult first = Solve(spec, query, {.max_work = 3000});
  EXPECT_FALSE(first.proven_optimal());
  EXPECT_GT(first.bound.value(), 0);
  EXPECT_EQ(Solve(spec, query, {.max_work = 3000}).paths, first.paths);

  query.target = Unavailability(first.bound.value() * 1.0001);
  EXPECT_EQ(Solve(spec, query, {.max_work = 3000}).outcome,
            Outcome::kUndecided);
}

TEST(ExactSearch, StopsWhenAskedAndKeepsItsBest) {
  test::Random random(1);
  const std::stop_source stop;
  const RouteResult result = Solve(
      test::RandomBackbone(random, 900),
      {.source = NodeId{93}, .destinations = {NodeId{806}}, .max_paths = 8},
      {.stop = stop.get_token(),
       .max_work = UINT64_MAX,
       .progress = [&](const Progress&) { stop.request_stop(); }});
  EXPECT_TRUE(stop.stop_requested());
  EXPECT_GE(result.paths.size(), 2);
  EXPECT_LE(result.bound.value(), result.unavailability.value());
}

TEST(ExactSearch, APassedDeadlineProvesNothing) {
  test::Random random(1);
  const RouteResult result =
      Solve(test::RandomBackbone(random, 10000),
            {.source = NodeId{0}, .destinations = {NodeId{9999}}},
            {.deadline = Clock::now()});
  EXPECT_EQ(result.outcome, Outcome::kUndecided);
  EXPECT_EQ(result.bound.value(), 0);
}

}  // namespace
}  // namespace nines
