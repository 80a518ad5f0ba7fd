#include "core/inference/inference.h"

#include <gmock/gmock.h>

#include "core/capacity/composite_paths.h"
#include "tests/oracle/state_oracle.h"
#include "tests/support/networks.h"

namespace nines::test {
namespace {

struct Case {
  Network network;
  std::vector<Path> paths{};
  Evidence evidence{};
  Outcomes outcomes{};  // The risks, then each path's leak, then the service's.

  explicit Case(Random& random) : network(RandomMultigraph(random, 4, 5, 1)) {
    const CapacityProblem problem = {network, NodeId{0}, NodeId{3},
                                     IdVector<LinkId, LinkCapacity>(5)};
    paths = SimplePaths(problem).value();
    paths.resize(std::min<size_t>(paths.size(), random.Between(1, 3)));
    outcomes = OutcomesOf(problem);
    for (const RiskId risk : network.risks()) {
      if (!random.Chance(0.15)) continue;
      const double down = evidence.risks[risk] = random.Between(0, 4) / 4.0;
      outcomes[risk] = {{0, down}, {1, 1 - down}};
    }
    evidence.path_leak = 0.01 * random.Between(0, 1);
    evidence.leak = 0.001 * random.Between(0, 1);
    for (int i = 0; i < std::ssize(paths); ++i) {
      outcomes.push_back(
          {{0, evidence.path_leak}, {1, 1 - evidence.path_leak}});
      if (random.Chance(0.3))
        (random.Chance(0.5) ? evidence.paths_down : evidence.paths_up) |=
            OnlyPath(i);
    }
    outcomes.push_back({{0, evidence.leak}, {1, 1 - evidence.leak}});
    if (random.Chance(0.5)) evidence.service_down = random.Chance(0.7);
  }

  PathSet PathsDown(const State& state) const {
    PathSet down = 0;
    for (int i = 0; i < std::ssize(paths); ++i) {
      if (state[static_cast<RiskId>(network.risk_count() + i)] == 0)
        down |= OnlyPath(i);
      network.ForEachRisk(NodeId{0}, paths[i], [&](RiskId risk) {
        down |= state[risk] == 0 ? OnlyPath(i) : 0;
      });
    }
    return down;
  }
  bool Down(const State& state) const {
    return state.back() == 0 ||
           PathsDown(state) == FirstPaths(static_cast<int>(paths.size()));
  }
  bool Fits(const State& state) const {
    const PathSet down = PathsDown(state);
    return (evidence.paths_down & ~down) == 0 &&
           (evidence.paths_up & down) == 0 &&
           (!evidence.service_down || *evidence.service_down == Down(state));
  }
};

TEST(Inference, AgreesWithEnumeration) {
  int impossible = 0;
  for (int seed = 0; seed < Trials(80); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Case given(random);
    const auto inference =
        Infer(given.network, NodeId{0}, given.paths, given.evidence);
    const std::vector<RiskBelief> risks =
        inference ? inference->risks : std::vector<RiskBelief>();
    double likelihood = 0;
    double down = 0;
    double fitting_down = 0;
    State at_fault(given.network.risk_count());
    State critical = at_fault;
    ForEachState(given.outcomes, [&](State state, double chance) {
      const double fitting = given.Fits(state) ? chance : 0;
      likelihood += fitting;
      down += given.Down(state) ? chance : 0;
      fitting_down += given.Down(state) ? fitting : 0;
      for (const RiskBelief& belief : risks) {
        const double value = std::exchange(state[belief.risk], 0);
        const bool down_without = given.Down(state);
        state[belief.risk] = 1;
        critical[belief.risk] +=
            down_without && !given.Down(state) ? chance : 0;
        at_fault[belief.risk] += value == 0 ? fitting : 0;
        state[belief.risk] = value;
      }
    });
    ASSERT_EQ(inference.has_value(), likelihood > 0);
    impossible += inference ? 0 : 1;
    if (!inference) continue;
    const auto near = [](double value) {
      return testing::DoubleNear(value, 1e-9 * value);
    };
    EXPECT_THAT(inference->unavailability, near(down));
    EXPECT_THAT(inference->service_down, near(fitting_down / likelihood));
    for (const RiskBelief& belief : risks) {
      EXPECT_THAT(belief.posterior, near(at_fault[belief.risk] / likelihood));
      EXPECT_THAT(belief.importance, near(critical[belief.risk]));
    }
  }
  EXPECT_GT(impossible, 0);
}

TEST(Inference, SmallCutsAgreeWithEnumeration) {
  for (int seed = 0; seed < Trials(100); ++seed) {
    Random random(seed);
    const Case given(random);
    const Inference inference =
        Infer(given.network, NodeId{0}, given.paths, {given.evidence.risks})
            .value();
    const auto cuts = [&](RiskId a, RiskId b) {
      State state(given.outcomes.size(), 1);
      for (const RiskBelief& belief : inference.risks)
        state[belief.risk] = belief.prior == 1 ? 0 : 1;
      const bool before = given.Down(state);
      state[a] = state[b] = 0;
      return !before && given.Down(state);
    };
    std::vector<double> chances;
    for (const RiskBelief& a : inference.risks) {
      if (cuts(a.risk, a.risk)) chances.push_back(a.prior);
      for (const RiskBelief& b : inference.risks) {
        if (a.risk < b.risk && cuts(a.risk, b.risk) && !cuts(a.risk, a.risk) &&
            !cuts(b.risk, b.risk)) {
          chances.push_back(a.prior * b.prior);
        }
      }
    }
    std::ranges::sort(chances, std::greater());
    const Cuts found = SmallCuts(inference, 4);
    ASSERT_EQ(found.singles + found.pairs, chances.size()) << seed;
    ASSERT_EQ(found.likeliest.size(), std::min<size_t>(4, chances.size()));
    for (size_t i = 0; i < found.likeliest.size(); ++i)
      EXPECT_EQ(found.likeliest[i].chance, chances[i]) << seed;
  }
}

TEST(Inference, ALikelihoodRatioMultipliesTheOdds) {
  EXPECT_DOUBLE_EQ(WithLikelihood(0.2, 4).value(), 0.5);
  EXPECT_FALSE(WithLikelihood(1, 0));
}

}  // namespace
}  // namespace nines::test
