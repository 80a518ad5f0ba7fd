// The SLA risk, against exact figures.
#include "core/sla/sla.h"

#include <gtest/gtest.h>

#include "tests/oracle/downtime_oracle.h"
#include "tests/support/protected_networks.h"

namespace nines::test {
namespace {

TEST(SlaRisk, AgreesWithTheWholeMarkovChain) {
  for (int seed = 0; seed < Trials(24); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto figure = [&] { return random.LogUniform(1e-5, 2e-3); };
    const Network network(Draw({{"ab", seed % 3 == 0 ? 0.2 : figure()},
                                {"ac", figure()},
                                {"cb", figure()},
                                {"bd", figure() / 1000}}));
    IdVector<RiskId, double> hours(network.risk_count());
    for (double& repair : hours) repair = random.LogUniform(6, 48);
    const std::array<std::vector<Path>, 3> routes = {
        {{Links({0})}, {Links({1, 2, 3})}, {Links({0, 3}), Links({1, 2, 3})}}};
    const std::vector<Path>& paths = routes[seed % 3];
    const double allowed =
        seed % 3 == 0 ? random.Unit() / 2 : random.LogUniform(1e-6, 0.03);
    const OutageProcess process(network, Node('a'), paths,
                                [&](RiskId risk) { return hours[risk]; });
    EXPECT_NEAR(process.BreachChance(kHoursPerMonth, allowed) /
                    BreachByMarkovChain(network, Node('a'), paths, hours,
                                        kHoursPerMonth, allowed),
                1, seed % 3 == 0 ? 1e-5 : 0.015);
  }
}

TEST(SlaRisk, KnowsTheCertainCases) {
  const Network network(Draw({{"ab", 0}, {"ab", 1}, {"ab", 0.5}}));
  const auto chance = [&](const std::vector<Path>& paths, double allowed) {
    return OutageProcess(network, Node('a'), paths, [](RiskId) { return 0.01; })
        .BreachChance(kHoursPerYear, allowed);
  };
  EXPECT_EQ(chance({Links({0})}, 0), 0);
  EXPECT_EQ(chance({Links({1})}, 0.9), 1);
  EXPECT_EQ(chance({}, 0.9), 1);
  // With 438,000 outages a year, the mean decides.
  EXPECT_NEAR(chance({Links({1}), Links({2})}, 0.49), 1, 1e-6);
  EXPECT_NEAR(chance({Links({1}), Links({2})}, 0.5), 0.5, 1e-6);
  EXPECT_NEAR(chance({Links({1}), Links({2})}, 0.51), 0, 1e-6);
}

}  // namespace
}  // namespace nines::test
