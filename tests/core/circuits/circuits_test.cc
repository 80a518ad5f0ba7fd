// The check of given paths against brute force, on seeded random multigraphs.
#include <gtest/gtest.h>

#include <map>

#include "core/circuits/unavoidable.h"
#include "core/routing/exact/exact_search.h"
#include "tests/oracle/circuit_oracle.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/random_circuits.h"

namespace nines {
namespace {

using test::Random;

Network SmallNetworkWithCuts(Random& random) {
  const int nodes = random.Between(5, 7);
  NetworkSpec spec =
      test::RandomMultigraph(random, nodes, nodes + random.Between(0, 4), 3);
  for (LinkSpec& link : spec.links) {
    if (random.Chance(0.05)) link.unavailability = Unavailability(1);
  }
  return Network(std::move(spec));
}

Circuit WornCircuit(Random& random, const Network& network) {
  Circuit circuit = test::RandomCircuit(random, network);
  if (random.Chance(0.2)) circuit.fixed_count = 1;
  if (random.Chance(0.2))
    circuit.removed = OnlyPath(random.Between(0, circuit.path_count() - 1));
  return circuit;
}

TEST(RuleCheck, FindsJustTheRulesThatAreBroken) {
  RuleCheck check;
  std::map<Rule, int> seen;
  for (int seed = 0; seed < test::Trials(3000) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network = SmallNetworkWithCuts(random);
    const Circuit circuit = WornCircuit(random, network);
    check.Start(network, circuit);
    const double down = oracle::CircuitUnavailability(network, circuit);
    EXPECT_NEAR(DownChance(check.weight()), down, 1e-12 * down);
    for (int path = 0; path < circuit.path_count(); ++path)
      EXPECT_EQ((check.down() & OnlyPath(path)) != 0,
                oracle::PathIsDown(network, circuit, path));
    std::set<RiskId> shared;
    for (const RiskShare& share : check.SharedRisks())
      shared.insert(share.risk);
    EXPECT_EQ(shared, oracle::SharedRisks(network, circuit));
    std::set<Rule> broken;
    for (const RuleBreach& breach : check.Breaches())
      broken.insert(breach.rule);
    EXPECT_EQ(broken, oracle::BrokenRules(network, circuit));
    for (const Rule rule : broken) ++seen[rule];
  }
  EXPECT_EQ(seen.size(), 9) << "every rule but diversity";
}

TEST(RuleCheck, FindsWhatTwoCircuitsShareInEitherDirection) {
  RuleCheck check;
  for (int seed = 0; seed < test::Trials(1500) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network = SmallNetworkWithCuts(random);
    const Circuit one = WornCircuit(random, network);
    const Circuit other = WornCircuit(random, network);
    check.Start(network, one);
    const auto overlap = [&](bool asks, bool is_asked) {
      const RuleBreach breach = check.Overlap(other, asks, is_asked);
      return std::set(breach.risks.begin(), breach.risks.end());
    };
    std::set<RiskId> forward = oracle::Overlap(network, one, other);
    std::set<RiskId> back = oracle::Overlap(network, other, one);
    EXPECT_EQ(overlap(true, false), forward);
    EXPECT_EQ(overlap(false, true), back);
    forward.merge(back);
    EXPECT_EQ(overlap(true, true), forward);
  }
}

TEST(RuleCheck, PassesWhatTheSearchFinds) {
  RuleCheck check;
  ExactSearch search;
  int met = 0;
  for (int seed = 0; seed < test::Trials(1000); ++seed) {
    Random random(seed);
    const Network network = SmallNetworkWithCuts(random);
    Circuit circuit = test::RandomCircuit(random, network);
    const RouteResult result =
        search.Solve(RoutingGraph(network, false), circuit.rules, {});
    if (result.outcome != Outcome::kMet) continue;
    ++met;
    circuit.paths = result.paths;
    check.Start(network, circuit);
    ASSERT_TRUE(check.Breaches().empty()) << seed;
  }
  EXPECT_GT(met, 300);
}

TEST(UnavoidableRisks, AreThoseOnEveryPath) {
  std::map<std::pair<RiskKind, bool>, int> seen;
  for (int seed = 0; seed < test::Trials(1000); ++seed) {
    Random random(seed);
    const Network network = SmallNetworkWithCuts(random);
    UnavoidableRisks unavoidable(network);
    const Circuit circuit = test::RandomCircuit(random, network);
    const RouteQuery& rules = circuit.rules;
    RuleCheck check;
    check.Start(network, circuit);
    const std::vector<Path> all =
        oracle::AllPaths(network, rules.source, rules.destinations);
    for (const RiskId risk :
         oracle::RisksOf(network, rules.source, circuit.paths[0])) {
      if (check.IsEnd(risk)) continue;
      const bool expected =
          std::ranges::any_of(
              rules.via,
              [&](NodeId node) { return network.Risk(node) == risk; }) ||
          std::ranges::all_of(all, [&](const Path& path) {
            return oracle::RisksOf(network, rules.source, path).contains(risk);
          });
      ASSERT_EQ(unavoidable.Has(circuit, 0, risk), expected) << seed;
      ++seen[{network.kind(risk), expected}];
    }
  }
  EXPECT_EQ(seen.size(), 6) << "both answers for each kind";
}

}  // namespace
}  // namespace nines
