// Connectivity and capacity, against enumeration and published values.
#include <gmock/gmock.h>

#include <set>

#include "core/capacity/composite_paths.h"
#include "core/connectivity/connectivity.h"
#include "tests/oracle/state_oracle.h"
#include "tests/support/networks.h"

namespace nines::test {
namespace {

void ExpectExactly(const Bounds& bounds, double value) {
  EXPECT_TRUE(bounds.exact());
  EXPECT_NEAR(bounds.lower, value, 1e-9 * value);
}

Network SmallNetwork(Random& random) {
  const int nodes = random.Between(2, 5);
  const int links = random.Between(nodes, 7);
  return Network(RandomMultigraph(random, nodes, links, random.Between(0, 2)));
}

CapacityProblem Between(const Network& network) {
  return {network, NodeId{0}, static_cast<NodeId>(network.node_count() - 1),
          IdVector<LinkId, LinkCapacity>(network.link_count())};
}

TEST(Connectivity, AgreesWithEnumeration) {
  for (int seed = 0; seed < Trials(200); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network = SmallNetwork(random);
    const CapacityProblem problem = Between(network);
    const Connectivity found =
        SolveConnectivity(network, problem.source, problem.target, {}, {});
    ExpectExactly(found.apart, ShortfallByEnumeration(problem, 1));
    EXPECT_FALSE(found.estimate);
  }
}

TEST(Connectivity, TablesAgreeWithBoxesWhereEnumerationCannotGo) {
  for (int seed = 0; seed < Trials(20); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network(RandomMultigraph(random, 10, 19, 3));
    const CapacityProblem problem = Between(network);
    ExpectExactly(
        SolveConnectivity(network, problem.source, problem.target, {}, {})
            .apart,
        SolveCapacity(problem, 1, 0, {}).shortfall.lower);
  }
}

TEST(Connectivity, GridsHaveTheirKnownValues) {
  for (const auto& [side, reliability] :
       {std::pair(6, 0.9756449953), {8, 0.9756612645}, {10, 0.9756616231}}) {
    const Network grid(SquareGrid(side, 0.1));
    const Bounds apart =
        SolveConnectivity(grid, NodeId{0}, Between(grid).target,
                          {.seconds = 1000}, {})
            .apart;
    EXPECT_TRUE(apart.exact());
    EXPECT_NEAR(1 - apart.lower, reliability, 6e-11);
  }
}

TEST(Connectivity, AMemoryCapLeavesTrueBoundsAndAnEstimate) {
  const Network grid(SquareGrid(7, 0.1));
  const double truth =
      SolveConnectivity(grid, NodeId{0}, NodeId{48}, {}, {}).apart.lower;
  const Connectivity capped = SolveConnectivity(grid, NodeId{0}, NodeId{48},
                                                {.max_bytes = 250'000}, {});
  EXPECT_LT(capped.apart.lower, truth);
  EXPECT_GT(capped.apart.upper, truth);
  ASSERT_TRUE(capped.estimate);
  EXPECT_NEAR(capped.estimate->mean, truth, 0.1 * truth);
}

TEST(Splitting, CoversARareEvent) {
  const Network grid(SquareGrid(4, 1e-6));
  const double truth =
      SolveConnectivity(grid, NodeId{0}, NodeId{15}, {}, {}).apart.lower;
  ASSERT_NEAR(truth, 2e-12, 1e-16);
  int covered = 0;
  for (int seed = 0; seed < 10; ++seed) {
    const Estimate estimate =
        EstimateApart(grid, NodeId{0}, NodeId{15}, seed, 30, {}).value();
    covered += estimate.low < truth && truth < estimate.high ? 1 : 0;
    EXPECT_LT(estimate.high, 2 * truth);
  }
  EXPECT_GE(covered, 8);
}

TEST(Capacity, AgreesWithEnumerationWithDegradedStates) {
  for (int seed = 0; seed < Trials(150); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network = SmallNetwork(random);
    CapacityProblem problem = Between(network);
    for (const LinkId link : network.links()) {
      const double up = 1 - network.link(link).unavailability.value();
      problem.links[link].full = 0.5 * random.Between(0, 6);
      if (problem.links[link].full > 1 && up > 0 && random.Chance(0.4))
        problem.links[link].degraded = {{0.5, up / 8}, {1, up / 4}};
    }
    const CapacityPoint point =
        SolveCapacity(problem, 0.5 * random.Between(1, 8), 0, {});
    ExpectExactly(point.shortfall,
                  ShortfallByEnumeration(problem, point.demand));
    ExpectExactly(point.shortfall,
                  ShortfallByEnumeration(problem, point.next_demand + 0.25));
  }
}

std::set<std::vector<LinkId>> MinimalSetsByEnumeration(
    const CapacityProblem& problem, double demand) {
  const Network& network = problem.network;
  const auto carries = [&](uint32_t set) {
    State state(network.risk_count(), 1);
    for (const LinkId link : network.links()) {
      state[Network::Risk(link)] =
          (set >> Index(link) & 1) != 0 && network.usable(link)
              ? problem.links[link].full
              : 0;
    }
    return LeastCut(problem, state) >= demand;
  };
  std::set<std::vector<LinkId>> sets;
  for (uint32_t set = 0; set < 1U << network.link_count(); ++set) {
    std::vector<LinkId> links;
    bool minimal = carries(set);
    for (const LinkId link : network.links()) {
      if ((set >> Index(link) & 1) == 0) continue;
      links.push_back(link);
      minimal = minimal && !carries(set ^ 1U << Index(link));
    }
    if (minimal) sets.insert(links);
  }
  return sets;
}

TEST(CompositePaths, AgreeWithEnumeration) {
  for (int seed = 0; seed < Trials(150); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network = SmallNetwork(random);
    CapacityProblem problem = Between(network);
    for (LinkCapacity& link : problem.links) link.full = random.Between(0, 4);
    const double demand = random.Between(1, 5);
    const double shortfall = ShortfallByEnumeration(problem, demand);
    for (const bool improved : {false, true}) {
      const SuccessSets found = ComposePaths(
          problem, SimplePaths(problem).value(), demand, improved, {});
      EXPECT_THAT(found.sets, testing::UnorderedElementsAreArray(
                                  MinimalSetsByEnumeration(problem, demand)));
      ExpectExactly(found.point.shortfall, shortfall);
    }
  }
}

TEST(CompositePaths, ThePapersFirstExample) {
  const Network network(Draw({{"ab", 0.1},
                              {"ab", 0.1},
                              {"ac", 0.1},
                              {"bc", 0.1},
                              {"bd", 0.1},
                              {"cd", 0.1},
                              {"cd", 0.1}}));
  const CapacityProblem problem = {
      network, Node('a'), Node('d'), {{1}, {1}, {2}, {2}, {2}, {1}, {1}}};
  const std::vector<Path> paths = SimplePaths(problem).value();
  for (const auto& [demand, reliability, sets] : {std::tuple(1, 0.9970128, 9),
                                                  {2, 0.9614052, 8},
                                                  {3, 0.7912566, 8},
                                                  {4, 0.531441, 1}}) {
    const SuccessSets found = ComposePaths(problem, paths, demand, true, {});
    EXPECT_EQ(found.sets.size(), sets);
    ExpectExactly(found.point.shortfall, 1 - reliability);
    ExpectExactly(SolveCapacity(problem, demand, 0, {}).shortfall,
                  1 - reliability);
  }
  EXPECT_LT(ComposePaths(problem, paths, 4, true, {}).point.flow_computations,
            ComposePaths(problem, paths, 4, false, {}).point.flow_computations);
}

}  // namespace
}  // namespace nines::test
