#include "core/routing/evaluator.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

double Evaluate(const Network& network, NodeId source,
                const std::vector<Path>& paths) {
  return DownChance(RouteEvaluator().Evaluate(network, source, paths));
}

std::vector<Path> RandomRoute(test::Random& random, const Network& network) {
  const std::vector<Path> all =
      oracle::AllPaths(network, NodeId{0}, {NodeId{6}});
  std::vector<Path> paths(random.Between(1, kMaxPaths));
  for (Path& path : paths) path = all[random.Pick<size_t>(all.size())];
  return paths;
}

TEST(Evaluator, AgreesWithTheOracleOnUpToEightPaths) {
  for (int seed = 0; seed < test::Trials(500); ++seed) {
    test::Random random(seed);
    const Network network(test::RandomMultigraph(random, 7, 14, 3));
    const std::vector<Path> paths = RandomRoute(random, network);
    const double expected =
        oracle::RouteUnavailability(network, NodeId{0}, paths);
    ASSERT_NEAR(Evaluate(network, NodeId{0}, paths), expected, 1e-13 * expected)
        << seed;
  }
}

TEST(Evaluator, KeepsTwelveDigitsAtOneInAQuintillion) {
  const Network network(test::Draw({{"st", 1e-6}, {"st", 1e-6}, {"st", 1e-6}}));
  EXPECT_NEAR(Evaluate(network, test::Node('s'),
                       {{LinkId{0}}, {LinkId{1}}, {LinkId{2}}}),
              1e-18, 1e-31);
}

TEST(Evaluator, KeepsTwelveDigitsOnAVeryLongPath) {
  constexpr uint32_t kLinks = 200'000;
  NetworkSpec spec;
  spec.nodes.resize(kLinks + 1);
  Path path;
  for (uint32_t i = 0; i < kLinks; ++i) {
    spec.links.push_back({NodeId{i}, NodeId{i + 1}, Unavailability(1e-9)});
    path.push_back(LinkId{i});
  }
  const double expected = -std::expm1(kLinks * std::log1p(-1e-9));
  EXPECT_NEAR(Evaluate(Network(spec), NodeId{0}, {path}), expected,
              1e-13 * expected);
}

TEST(Evaluator, ASavingIsWhatAPerfectRiskWouldGain) {
  for (int seed = 0; seed < test::Trials(100); ++seed) {
    test::Random random(seed);
    const Network network(test::RandomMultigraph(random, 7, 12, 2));
    const std::vector<Path> paths = RandomRoute(random, network);
    RouteEvaluator evaluator;
    const double before =
        DownChance(evaluator.Evaluate(network, NodeId{0}, paths));
    for (const RiskShare& share : evaluator.RankRisks(network)) {
      if (network.kind(share.risk) != RiskKind::kLink) continue;
      NetworkSpec spec = network.spec();
      spec.links[Network::AsLink(share.risk)].unavailability = {};
      ASSERT_NEAR(
          share.saving,
          before - oracle::RouteUnavailability(Network(spec), NodeId{0}, paths),
          1e-11 * before)
          << seed;
    }
  }
}

TEST(Unavailability, IsTheDecimalComplementOfAnAvailability) {
  EXPECT_EQ(Unavailability::FromAvailability(0.9999).value(), 1e-4);
  EXPECT_EQ(Unavailability::FromAvailability(0.999999999999).value(), 1e-12);
  EXPECT_EQ(Unavailability::FromAvailability(1).value(), 0);
  EXPECT_EQ(Unavailability::FromAvailability(0.25).value(), 0.75);
}

}  // namespace
}  // namespace nines
