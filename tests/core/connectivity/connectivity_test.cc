// Connectivity, against enumeration and published values.
#include <gmock/gmock.h>

#include "core/connectivity/connectivity.h"
#include "tests/core/capacity/small_problems.h"
#include "tests/oracle/state_oracle.h"
#include "tests/support/networks.h"

namespace nines::test {
namespace {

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

}  // namespace
}  // namespace nines::test
