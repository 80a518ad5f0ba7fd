// Plans and upgrades against brute force.
#include "core/plan/plan.h"

#include <gtest/gtest.h>

#include "core/upgrade/upgrade.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

constexpr uint32_t kNodes = 6;

// Every site to either of the first `concentrators` nodes.
std::vector<PlanDemand> Sites(uint32_t concentrators) {
  std::vector<PlanDemand> demands;
  for (uint32_t site = concentrators; site < kNodes; ++site) {
    demands.emplace_back();
    for (uint32_t to = 0; to < concentrators; ++to) {
      demands.back().push_back(
          {.source = NodeId{site}, .destinations = {NodeId{to}}});
    }
  }
  return demands;
}

double Best(const Network& network, const PlanDemand& demand) {
  double best = 1;
  for (const RouteQuery& query : demand) {
    for (const auto& least : oracle::SolveByListing(network, query).by_count)
      best = std::min(best, least.value_or(1));
  }
  return best;
}

double TotalWith(NetworkSpec spec, const std::vector<Upgrade>& upgrades,
                 const std::vector<size_t>& set) {
  for (const size_t i : set) {
    if (!upgrades[i].improves) {
      spec.links.push_back(upgrades[i].link);
      continue;
    }
    Unavailability& figure = spec.links[*upgrades[i].improves].unavailability;
    if (upgrades[i].link.unavailability.value() < figure.value())
      figure = upgrades[i].link.unavailability;
  }
  const Network network(spec);
  double total = 0;
  for (const PlanDemand& demand : Sites(1)) total += Best(network, demand);
  return total;
}

std::vector<Upgrade> RandomUpgrades(test::Random& random, size_t count) {
  std::vector<Upgrade> upgrades(count);
  for (Upgrade& upgrade : upgrades) {
    if (random.Chance(0.5)) upgrade.improves = random.Pick<LinkId>(kNodes);
    upgrade.link = {random.Pick<NodeId>(3),
                    NodeId{3 + random.Pick<uint32_t>(3)},
                    Unavailability(random.LogUniform(1e-5, 1e-2))};
    upgrade.cost = random.Between(1, 4);
  }
  return upgrades;
}

TEST(Plan, GivesEachSiteItsBestConcentrator) {
  for (int seed = 0; seed < test::Trials(100); ++seed) {
    test::Random random(seed);
    const Network network(test::RandomMultigraph(random, kNodes, 9, 2));
    const std::vector<PlanDemand> demands = Sites(2);
    const auto routes =
        SolvePlan(RoutingGraph(network, true), demands, {}, 0, {.threads = 2});
    for (size_t i = 0; i < demands.size(); ++i) {
      const RouteResult& result = routes[i].value().result;
      const double best = Best(network, demands[i]);
      ASSERT_NEAR(result.unavailability.value(), best, 2e-9 * best) << seed;
      ASSERT_TRUE(best == 1 ||
                  (result.proven_optimal() &&
                   oracle::Valid(network, demands[i][routes[i]->chosen],
                                 result.paths)));
    }
  }
}

TEST(Plan, KeepsWhatWasFinishedWhenStopped) {
  test::Random random(1);
  const Network network(test::RandomMultigraph(random, kNodes, 9));
  const std::stop_source stop;
  const auto routes = SolvePlan(
      RoutingGraph(network, true), Sites(1), {}, 0,
      {.stop = stop.get_token(), .progress = [&](const Progress& now) {
         if (now.done == 2) stop.request_stop();
       }});
  EXPECT_TRUE(routes[0] && routes[1] && !routes[2]);
}

TEST(Upgrade, ChoosesTheBestAffordableSet) {
  for (int seed = 0; seed < test::Trials(25); ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    const Network network(test::RandomMultigraph(random, kNodes, kNodes, 1));
    const std::vector<Upgrade> upgrades = RandomUpgrades(random, 4);
    const double budget = random.Between(0, 7);
    double best = kInfinity;
    for (uint32_t members = 0; members < 16; ++members) {
      std::vector<size_t> set;
      double cost = 0;
      for (size_t i = 0; i < 4; ++i) {
        if ((members >> i & 1) != 0) cost += upgrades[set.emplace_back(i)].cost;
      }
      if (cost <= budget)
        best = std::min(best, TotalWith(network.spec(), upgrades, set));
    }
    const UpgradeResult result =
        ChooseUpgrades(network, Sites(1), upgrades, budget, {});
    EXPECT_TRUE(result.proven);
    EXPECT_NEAR(result.after, best, 1e-7 * best);
    EXPECT_NEAR(TotalWith(network.spec(), upgrades, result.chosen), best,
                1e-7 * best);
    EXPECT_NEAR(result.alone[0].value(),
                TotalWith(network.spec(), upgrades, {0}),
                1e-8 * *result.before);
  }
}

TEST(Upgrade, AGreedyChoiceIsAffordableAndBeatsAnySingleOne) {
  for (int seed = 0; seed < test::Trials(10); ++seed) {
    test::Random random(seed);
    const Network network(test::RandomMultigraph(random, kNodes, kNodes));
    const std::vector<Upgrade> upgrades =
        RandomUpgrades(random, UpgradeResult::kMaxExhaustive + 2);
    const UpgradeResult result =
        ChooseUpgrades(network, Sites(1), upgrades, 5, {});
    double cost = 0;
    for (const size_t i : result.chosen) cost += upgrades[i].cost;
    EXPECT_LE(cost, 5);
    EXPECT_FALSE(result.proven);
    EXPECT_NEAR(TotalWith(network.spec(), upgrades, result.chosen),
                result.after, 1e-8 * result.after);
    for (const auto& alone : result.alone)
      EXPECT_LE(result.after, alone.value() * (1 + 1e-7));
  }
}

}  // namespace
}  // namespace nines
