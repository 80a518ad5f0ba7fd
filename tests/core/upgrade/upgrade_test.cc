// Upgrades against brute force.
#include "core/upgrade/upgrade.h"

#include <gtest/gtest.h>

#include "tests/core/plan/sites.h"
#include "tests/support/networks.h"

namespace nines::test {
namespace {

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
}  // namespace nines::test
