// What a search has to show after few steps, on networks too large to list.
#include <gtest/gtest.h>

#include "core/graph/dijkstra.h"
#include "core/routing/exact/exact_search.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

Network RegionalBackbone(test::Random& random, int regions) {
  NetworkSpec spec = test::RandomBackbone(random, 300);
  test::AddRegions(random, regions, spec);
  return Network(std::move(spec));
}

TEST(EarlyRoute, HundredsOfSpreadSrlgsAreProvenInFewSteps) {
  for (int seed = 0; seed < 5; ++seed) {
    test::Random random(seed);
    const Network network = RegionalBackbone(random, 300);
    const RouteQuery query = {
        .source = NodeId{0}, .destinations = {NodeId{299}}, .max_paths = 1};
    EXPECT_TRUE(
        ExactSearch()
            .Solve(RoutingGraph(network, false), query, {.max_work = 200'000})
            .proven_optimal())
        << seed;
  }
}

TEST(EarlyRoute, APathTooHardToProveHasARouteAndABound) {
  test::Random random(3);
  const Network network = RegionalBackbone(random, 3000);
  const RouteQuery query = {.source = NodeId{0},
                            .destinations = {NodeId{299}},
                            .max_paths = 1,
                            .via = {NodeId{100}, NodeId{200}}};
  const RouteResult result = ExactSearch().Solve(RoutingGraph(network, false),
                                                 query, {.max_work = 100'000});
  ASSERT_EQ(result.outcome, Outcome::kMet);
  EXPECT_FALSE(result.proven_optimal());
  EXPECT_TRUE(oracle::Valid(network, query, result.paths));
  EXPECT_GT(result.bound.value(), result.unavailability.value() / 10);
}

TEST(EarlyRoute, PathsThatAllDifferInDelayAreInfeasible) {
  for (int seed = 0; seed < 3; ++seed) {
    test::Random random(seed);
    NetworkSpec spec = test::SquareGrid(3, 1e-3);
    for (int chord = 0; chord < 3; ++chord)
      spec.links.push_back(spec.links[random.Pick<LinkId>(12)]);
    for (LinkSpec& link : spec.links) link.delay_ms = random.Unit();
    const Network network(std::move(spec));
    for (const int paths : {2, 4}) {
      const RouteQuery query = {.source = NodeId{0},
                                .destinations = {NodeId{8}},
                                .min_paths = paths,
                                .max_paths = paths,
                                .max_delay_difference_ms = 0};
      EXPECT_EQ(ExactSearch()
                    .Solve(RoutingGraph(network, false), query,
                           {.max_work = 1'000'000})
                    .outcome,
                Outcome::kInfeasible)
          << seed;
    }
  }
}

// The via nodes lie along a path that wanders at random, so one exists.
TEST(EarlyRoute, FiveViaNodesGetAPath) {
  for (int seed = 0; seed < 5; ++seed) {
    test::Random random(seed);
    const Network network(test::RandomBackbone(random, 300));
    Dijkstra wander;
    Path known;
    ASSERT_TRUE(wander.Search(network, NodeId{0}, NodeId{299}, [&](const Arc&) {
      return random.LogUniform(1e-30, 1);
    }));
    wander.Trace(299, known);
    const std::vector<NodeId> nodes = network.NodesOf(NodeId{0}, known);
    ASSERT_GE(nodes.size(), 7) << seed;
    RouteQuery query = {.source = NodeId{0}, .destinations = {NodeId{299}}};
    for (size_t i = 1; i <= 5; ++i)
      query.via.push_back(nodes[i * nodes.size() / 6]);
    const RouteResult result = ExactSearch().Solve(
        RoutingGraph(network, false), query, {.max_work = 200'000});
    ASSERT_EQ(result.outcome, Outcome::kMet) << seed;
    EXPECT_TRUE(oracle::Valid(network, query, result.paths));
  }
}

// The fixed path is the slower of a pair, so that pair's other path would do.
TEST(EarlyRoute, AFixedPathGetsAPartnerOfItsDelay) {
  int asked = 0;
  for (int seed = 0; seed < 10; ++seed) {
    test::Random random(seed);
    NetworkSpec spec = test::RandomBackbone(random, 300);
    for (LinkSpec& link : spec.links) link.delay_ms = link.length_km / 200;
    const Network network(std::move(spec));
    const RoutingGraph graph(network, false);
    RouteQuery query = {.source = NodeId{0},
                        .destinations = {NodeId{299}},
                        .min_paths = 2,
                        .disjoint = {.links = true},
                        .max_delay_difference_ms = 0.05};
    const RouteResult pair =
        ExactSearch().Solve(graph, query, {.max_work = 200'000});
    if (pair.outcome != Outcome::kMet) continue;
    ++asked;
    query.fixed = {pair.paths[1]};
    const RouteResult result =
        ExactSearch().Solve(graph, query, {.max_work = 200'000});
    ASSERT_EQ(result.outcome, Outcome::kMet) << seed;
    EXPECT_TRUE(oracle::Valid(network, query, result.paths));
  }
  EXPECT_GE(asked, 5);
}

}  // namespace
}  // namespace nines
