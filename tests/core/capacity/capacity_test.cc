// Capacity, against enumeration and published values.
#include <gmock/gmock.h>

#include <set>

#include "core/capacity/composite_paths.h"
#include "tests/core/capacity/small_problems.h"
#include "tests/oracle/state_oracle.h"
#include "tests/support/capacity_example.h"

namespace nines::test {
namespace {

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
  const CapacityProblem problem = CapacityExample();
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
