// The simulations, against exact figures and the analyses.
#include "core/simulation/simulation.h"

#include <gmock/gmock.h>

#include "core/protection/protection.h"
#include "core/simulation/importance.h"
#include "core/sla/sla.h"
#include "tests/oracle/protection_oracle.h"
#include "tests/support/protected_networks.h"

namespace nines::test {
namespace {

// The intervals are of 95%, so twice their width fails about never.
void ExpectNear(const Estimate& estimate, double exact, double precision) {
  EXPECT_NEAR(estimate.mean, exact, estimate.high - estimate.low);
  EXPECT_LT(estimate.high - estimate.low, 2 * precision * exact);
}

SimulationOptions Options(const Network& network, double years,
                          uint64_t seed = 0) {
  return {IdVector<RiskId, double>(network.risk_count(), 10), years, seed};
}

SimulatedDemand First(const Scenario& scenario,
                      const SimulationOptions& options) {
  return Simulate(scenario, options, {}).value().demands[0];
}

class Pair : public testing::Test {
 protected:
  const Network network_{Draw(
      {{"ab", 0.02}, {"ac", 0.03}, {"cb", 0.01, {0}}, {"bd", 0.001}}, {0.005})};
  const DedicatedRoute route_ = {Node('a'), {Links({0, 3}), Links({1, 2, 3})}};
  const Scenario scenario_ = DedicatedScenario(network_, {&route_, 1});
  const double both_ = 0.02 * (1 - 0.97 * 0.99 * 0.995);
  const double exact_ = 0.001 + 0.999 * both_;
};

TEST_F(Pair, IntervalsCoverTheExactValueAbout95TimesIn100) {
  constexpr int kSeeds = 300;
  int timed = 0;
  int sampled = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const auto covers = [&](const Estimate& found) {
      return found.low <= exact_ && exact_ <= found.high ? 1 : 0;
    };
    timed +=
        covers(First(scenario_, Options(network_, 100, seed)).unavailability);
    sampled +=
        covers(SampleStates(scenario_, 5000, seed, {})->unavailability[0]);
  }
  for (const int covered : {timed, sampled}) {
    EXPECT_GE(covered, 0.91 * kSeeds);
    EXPECT_LE(covered, 0.99 * kSeeds);
  }
}

TEST_F(Pair, ASeedGivesTheSameOnAnyNumberOfThreads) {
  const auto run = [&](int threads, uint64_t seed) {
    return std::pair(
        Simulate(scenario_, Options(network_, 50, seed), {.threads = threads})
            ->demands[0]
            .unavailability.high,
        SampleStates(scenario_, 5000, seed, {.threads = threads})
            ->unavailability[0]
            .high);
  };
  EXPECT_EQ(run(1, 7), run(3, 7));
  EXPECT_NE(run(1, 7), run(1, 8));
}

TEST_F(Pair, OutagesAndBreachesAgreeWithTheAnalysis) {
  SimulationOptions options = Options(network_, 12'800);
  options.repair_hours[Network::Risk(LinkId{0})] = 2;
  options.allowed = {0.002};
  const OutageProcess process(
      network_, route_.source, route_.paths,
      [&](RiskId risk) { return options.repair_hours[risk]; });
  const SimulatedDemand found = First(scenario_, options);
  ExpectNear(found.unavailability, exact_, 0.03);
  ExpectNear(found.outages_per_year, process.outages_per_hour() * kHoursPerYear,
             0.02);
  EXPECT_NEAR(found.mean_hours * process.outages_per_hour() / exact_, 1, 0.03);
  for (size_t period = 0; period < 2; ++period)
    EXPECT_NEAR(found.breaches[period]->mean /
                    process.BreachChance(kSlaPeriodHours[period], 0.002),
                1, 0.05);
}

TEST(Simulation, OutagesLastAsRepairsAndSwitchesDo) {
  const Network network(Draw({{"ab", 0.01}, {"ab", 0}}));
  const std::vector<DedicatedRoute> routes = {
      {Node('a'), {Links({0})}}, {Node('a'), {Links({0}), Links({1})}}, {}};
  const Scenario scenario = DedicatedScenario(network, routes);
  SimulationOptions options = Options(network, 6400);
  options.switch_hours = 0.05 / 3600;
  options.allowed = {0, 0, 0.5};
  const std::vector<SimulatedDemand> found =
      Simulate(scenario, options, {})->demands;
  const double per_year = 0.01 / 10 * kHoursPerYear;
  ExpectNear(found[0].outages_per_year, per_year, 0.02);
  EXPECT_NEAR(static_cast<double>(found[0].outages[8]) / (per_year * 6400),
              std::exp(-1.2) - std::exp(-2.4), 0.01);
  EXPECT_NEAR(found[1].unavailability.mean / (0.01 / 10 * options.switch_hours),
              1, 0.02);
  EXPECT_NEAR(found[1].longest_hours, options.switch_hours, 1e-9);
  EXPECT_EQ(found[2].unavailability.low, 1);
  EXPECT_EQ(found[2].breaches[0]->mean, 1);
  options.fixed_repairs = true;
  const SimulatedDemand fixed = First(scenario, options);
  ExpectNear(fixed.unavailability, 0.01, 0.02);
  EXPECT_NEAR(fixed.longest_hours, 10, 1e-6);
}

TEST(Simulation, WhatIsNeverSeenStillHasAnInterval) {
  const Network network(Draw({{"ab", 1e-9}}));
  const DedicatedRoute route = {Node('a'), {Links({0})}};
  const Estimate found =
      First(DedicatedScenario(network, {&route, 1}), Options(network, 100))
          .unavailability;
  EXPECT_EQ(found.mean, 0);
  EXPECT_GT(found.high, 1e-9);
}

TEST(Simulation, SamplingReachesOneInABillionAndBeyond) {
  const Network triangle(Triangle(1e-3));
  const ProtectedNetwork protection = TriangleDemands(triangle);
  const Estimate shared =
      SampleStates(SharedScenario(protection), 200'000, 1, {})
          ->unavailability[0];
  EXPECT_GT(shared.low, 2e-9);
  EXPECT_LT(shared.high, 6e-9);
  EXPECT_LT(shared.high / shared.low, 1.1);
  const Network network(
      Draw({{"ab", 1e-6}, {"ab", 1e-5}, {"ac", 1e-4}, {"cb", 1e-7}}));
  const DedicatedRoute route = {Node('a'),
                                {Links({0}), Links({1}), Links({2, 3})}};
  ExpectNear(
      SampleStates(DedicatedScenario(network, {&route, 1}), 100'000, 1, {})
          ->unavailability[0],
      1e-11 * (1e-4 + 1e-7), 0.05);
}

// On one link the fixed point is exact, since demands ask independently.
TEST(Simulation, SharesALinksStandbysFairly) {
  const Network network(Draw({{"ab", 0.1}}));
  ProtectedNetwork protection = WithStandbys(network, 2);
  protection.demands.assign(5, {Node('a'), Node('b'), InOrder({Links({0})})});
  const double exact = FixedPointByListing(protection)[0];
  ExpectNear(
      First(SharedScenario(protection), Options(network, 500)).unavailability,
      exact, 0.06);
  ExpectNear(SampleStates(SharedScenario(protection), 200'000, 1, {})
                 ->unavailability[0],
             exact, 0.06);
}

TEST(Simulation, PriorityGivesALinksOwnDemandItsStandby) {
  const Network network(Draw({{"ab", 0.1}, {"ab", 0.4}}));
  ProtectedNetwork protection = WithStandbys(network, 1);
  protection.demands = {
      {Node('a'), Node('b'), InOrder({Links({0})})},
      {Node('a'), Node('b'), InOrder({Links({1}), Links({0})})}};
  EXPECT_GT(First(SharedScenario(protection), Options(network, 300))
                .unavailability.low,
            0.012);
  protection.priority = true;
  const std::vector<SimulatedDemand> found =
      Simulate(SharedScenario(protection), Options(network, 300), {})->demands;
  const std::vector<DemandFigures> figures =
      SolveProtection(protection, {}, {})->demands;
  ExpectNear(found[0].unavailability, 0.01, 0.05);
  ExpectNear(found[1].unavailability, 0.16 * 0.19, 0.05);
  EXPECT_NEAR(figures[0].bounds.upper, 0.01, 1e-15);
  EXPECT_NEAR(figures[1].unavailability.value(), 0.16 * 0.19, 1e-12);
}

}  // namespace
}  // namespace nines::test
