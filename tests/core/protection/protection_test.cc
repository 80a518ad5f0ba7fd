#include "core/protection/protection.h"

#include <gmock/gmock.h>

#include <numeric>

#include "core/connectivity/connectivity.h"
#include "core/routing/routing_graph.h"
#include "core/simulation/importance.h"
#include "tests/oracle/protection_oracle.h"
#include "tests/support/protected_networks.h"

namespace nines::test {
namespace {

ProtectionResult Solve(const ProtectedNetwork& protection,
                       const ProtectionOptions& options = {}) {
  return SolveProtection(protection, options, {}).value();
}

Path RandomPath(Random& random, const Network& network, NodeId source,
                NodeId target) {
  Path walk;
  for (NodeId at = source; at != target;) {
    const Arc& arc =
        network.arcs(at)[random.Pick<size_t>(network.arcs(at).size())];
    walk.push_back(arc.link);
    at = arc.head;
  }
  network.EraseLoops(source, walk);
  return walk;
}

std::vector<RouteChoice> RandomChoices(Random& random, const Network& network,
                                       NodeId source, NodeId target) {
  std::vector<Path> routes(random.Between(1, 4));
  for (Path& route : routes)
    route = RandomPath(random, network, source, target);
  std::vector<RouteChoice> tree = {{routes[0]}};
  for (uint32_t i = 1; i < routes.size(); ++i) {
    const auto parent = random.Pick<size_t>(i);
    Path label = tree[parent].links;
    std::erase_if(label, [&](LinkId) { return random.Chance(0.4); });
    if (label.empty()) label = {tree[parent].links[0]};
    tree[parent].children.push_back(i);
    tree.push_back({routes[i], label});
  }
  return random.Chance(0.6) && !FindBreach(tree) ? tree : InOrder(routes);
}

NetworkSpec RandomNetwork(Random& random, int links, bool outer_risks) {
  NetworkSpec spec = RandomMultigraph(random, 4, links, outer_risks ? 1 : 0);
  for (LinkSpec& link : spec.links)
    link.unavailability = Unavailability(random.LogUniform(1e-3, 0.3));
  for (Unavailability& node : spec.nodes)
    node = Unavailability(outer_risks && random.Chance(0.3) ? 0.02 : 0);
  for (Unavailability& srlg : spec.srlgs) srlg = Unavailability(0.05);
  return spec;
}

ProtectedNetwork RandomDemands(Random& random, const Network& network,
                               int demands, int most_standbys) {
  ProtectedNetwork protection = {network};
  for (size_t i = 0; i < network.link_count(); ++i)
    protection.links.push_back(
        {random.Between(0, 4) == 0 ? 0 : random.Between(1, most_standbys),
         random.LogUniform(1e-3, 0.3), random.Chance(0.1)});
  for (int i = 0; i < demands; ++i) {
    const auto source = random.Pick<NodeId>(4);
    const auto target =
        static_cast<NodeId>((Index(source) + random.Between(1, 3)) % 4);
    protection.demands.push_back(
        {source, target, RandomChoices(random, network, source, target)});
  }
  return protection;
}

TEST(Protection, GivesTheTrianglesValuesAndBounds) {
  for (const auto& [q, expected] :
       {std::pair(1e-2, 3.006603107871e-6), std::pair(1e-3, 3.000741077823e-9),
        std::pair(1e-6, 3.000000749991e-18)}) {
    const Network network(Triangle(q));
    for (const DemandFigures& demand :
         Solve(TriangleDemands(network)).demands) {
      EXPECT_NEAR(demand.unavailability.value() / expected, 1, 2e-12);
      EXPECT_NEAR(demand.bounds.lower / (q * q * q * (2 - q)), 1, 1e-13);
      EXPECT_NEAR(
          demand.bounds.upper / (q * q * q * (6 - q * (10 - q * (6 - q)))), 1,
          1e-13);
      EXPECT_DOUBLE_EQ(demand.link_protection.value(), q * q);
      EXPECT_DOUBLE_EQ(demand.unprotected, q);
    }
    const double link = q * q;
    const Bounds apart =
        SolveConnectivity(AnySystemNetwork(TriangleDemands(network)), Node('a'),
                          Node('b'), {}, {})
            .apart;
    EXPECT_NEAR(apart.lower / (link * link * (2 - link)), 1, 1e-12);
  }
}

TEST(Protection, AgreesWithAFixedPointOfListedStates) {
  for (int seed = 0; seed < Trials(150); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    // With one demand, nodes and SRLGs displace no crowd.
    const bool alone = seed % 4 == 0;
    const Network network(RandomNetwork(random, 6, alone));
    ProtectedNetwork protection =
        RandomDemands(random, network, alone ? 1 : 4, 3);
    protection.priority = random.Chance(0.5);
    const std::vector<double> expected = FixedPointByListing(protection);
    const ProtectionResult found = Solve(protection);
    for (size_t i = 0; i < expected.size(); ++i) {
      const DemandFigures& demand = found.demands[i];
      EXPECT_NEAR(demand.unavailability.value(), expected[i],
                  1e-8 * expected[i] + 1e-13);
      EXPECT_NEAR(std::accumulate(demand.carried.begin(), demand.carried.end(),
                                  *demand.unavailability),
                  1, 1e-12);
      EXPECT_LE(demand.bounds.lower, *demand.unavailability * (1 + 1e-9));
    }
  }
}

TEST(Protection, BoundsHoldForEveryOrderOfServing) {
  for (int seed = 0; seed < Trials(40); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network(RandomNetwork(random, 5, seed % 2 == 0));
    const ProtectedNetwork protection =
        RandomDemands(random, network, 3, seed % 3 == 0 ? 2 : 1);
    const std::vector<OrderRange> ranges = RangeOverOrders(protection);
    // So many more systems leave only the bound from first routes.
    NetworkSpec wider = network.spec();
    wider.links.push_back({Node('a'), Node('b'), Unavailability(0.01)});
    const Network wide_network(wider);
    ProtectedNetwork wide = {wide_network, protection.links,
                             protection.demands};
    wide.links.push_back({});
    wide.demands.insert(wide.demands.end(), 400,
                        {Node('a'), Node('b'), InOrder({Links({5})})});
    for (const ProtectionResult& found : {Solve(protection), Solve(wide)}) {
      for (size_t i = 0; i < ranges.size(); ++i) {
        EXPECT_LE(found.demands[i].bounds.lower, ranges[i].always * (1 + 1e-9));
        EXPECT_GE(found.demands[i].bounds.upper,
                  ranges[i].sometimes * (1 - 1e-9));
      }
    }
  }
}

TEST(Protection, SensitivitiesAreTheSlopesOfTheFixedPoint) {
  for (int seed = 0; seed < Trials(20); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network(RandomNetwork(random, 6, false));
    ProtectedNetwork protection = RandomDemands(random, network, 3, 2);
    protection.priority = seed % 2 == 0;
    const ProtectionResult found = Solve(protection, {.sensitivities = 100});
    ASSERT_TRUE(found.sensitivities_whole);
    for (const LinkId link : network.links()) {
      for (const bool standby : {false, true}) {
        const auto moved = [&](double step) {
          NetworkSpec spec = network.spec();
          if (!standby)
            spec.links[link].unavailability =
                Unavailability(spec.links[link].unavailability.value() + step);
          const Network other_network(spec);
          ProtectedNetwork other = {other_network, protection.links,
                                    protection.demands, protection.priority};
          if (standby) other.links[link].standby_down += step;
          return FixedPointByListing(other)[0];
        };
        double derivative = 0;
        for (const Sensitivity& one : found.demands[0].sensitivities)
          derivative +=
              one.risk == Network::Risk(link) && one.standby == standby
                  ? one.derivative
                  : 0;
        EXPECT_NEAR(derivative, (moved(1e-4) - moved(-1e-4)) / 2e-4, 1e-6);
      }
    }
  }
}

TEST(Protection, GivesNoFigureWithoutConvergence) {
  const Network network(Triangle(0.3));
  const ProtectionResult found =
      Solve(TriangleDemands(network), {.max_iterations = 2});
  EXPECT_FALSE(found.convergence.converged);
  EXPECT_GT(found.convergence.residual, 1e-4);
  EXPECT_FALSE(found.demands[0].unavailability.has_value());
  EXPECT_NEAR(found.demands[0].bounds.lower, 0.027 * 1.7, 1e-15);
}

TEST(Protection, ADuctThatDisplacesManyLeavesMostOfThemDown) {
  const Network network(
      Draw({{"ab", 1e-4, {0}}, {"ac", 1e-4}, {"cb", 1e-4}}, {1e-3}));
  for (const int count : {4, 20}) {
    ProtectedNetwork protection = WithStandbys(network, 1);
    protection.demands.assign(
        count, {Node('a'), Node('b'), InOrder({Links({0}), Links({1, 2})})});
    const double expected = 1e-3 * (count - 1) / count;
    EXPECT_NEAR(Solve(protection).demands[0].unavailability.value() / expected,
                1, 0.08);
    EXPECT_NEAR(SampleStates(SharedScenario(protection), 200'000, 1, {})
                        ->unavailability[0]
                        .mean /
                    expected,
                1, 0.08);
  }
}

// The paper's first figure: link 1, then 2 and 3; then 4 and 5, or 2, 6 and 5.
TEST(Protection, KnowsThePapersRestriction) {
  std::vector<RouteChoice> tree = {{Links({1}), {}, {1}},
                                   {Links({2, 3}), Links({1}), {2, 3}},
                                   {Links({4, 5}), Links({2})},
                                   {Links({2, 6, 5}), Links({3})}};
  EXPECT_FALSE(FindBreach(tree).has_value());
  tree[1].children = {3, 2};
  EXPECT_THAT(FindBreach(tree).value(), testing::FieldsAre(2, LinkId{3}, 3));
  tree[1].label = Links({2});
  EXPECT_THAT(FindBreach(tree).value(),
              testing::FieldsAre(1, LinkId{2}, std::nullopt));
}

TEST(Protection, GeneratesRoutesOverSystemsThatExist) {
  const Network network(Draw(
      {{"ab", 0.001}, {"ab", 0.01}, {"ab", 0.02}, {"ab", 0.03}, {"cd", 0.1}}));
  ProtectedNetwork protection = WithStandbys(network, 1);
  protection.links[LinkId{0}].standby_only = true;
  protection.links[LinkId{2}].standbys = 0;
  protection.demands = {{Node('a'), Node('b')}, {Node('a'), Node('c')}};
  ASSERT_TRUE(GenerateRoutes(RoutingGraph(network, false), 3, {}, protection));
  std::vector<Path> routes;
  for (const RouteChoice& choice : protection.demands[0].choices)
    routes.push_back(choice.links);
  EXPECT_THAT(routes, testing::ElementsAre(Links({1}), Links({0}), Links({3})));
  const DemandFigures unrouted = Solve(protection).demands[1];
  EXPECT_EQ(unrouted.unavailability, 1);
  EXPECT_EQ(unrouted.bounds.lower, 1);
}

}  // namespace
}  // namespace nines::test
