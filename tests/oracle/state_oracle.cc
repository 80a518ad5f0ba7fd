#include "tests/oracle/state_oracle.h"

namespace nines::test {

Outcomes OutcomesOf(const CapacityProblem& problem) {
  const Network& network = problem.network;
  Outcomes outcomes(network.risk_count());
  for (const RiskId risk : network.risks()) {
    const LinkCapacity capacity = network.kind(risk) == RiskKind::kLink
                                      ? problem.links[Network::AsLink(risk)]
                                      : LinkCapacity{1};
    outcomes[risk] = capacity.degraded;
    outcomes[risk].push_back({0, network.unavailability(risk).value()});
    double rest = 1;
    for (const DegradedState& state : outcomes[risk]) rest -= state.chance;
    outcomes[risk].push_back({capacity.full, rest});
  }
  return outcomes;
}

void ForEachState(const Outcomes& outcomes,
                  const std::function<void(const State&, double)>& visit) {
  State state;
  const std::function<void(double)> extend = [&](double chance) {
    if (state.size() == outcomes.size()) return visit(state, chance);
    for (const DegradedState& outcome :
         outcomes[static_cast<RiskId>(state.size())]) {
      state.push_back(outcome.capacity);
      if (outcome.chance > 0) extend(chance * outcome.chance);
      state.pop_back();
    }
  };
  extend(1);
}

double LeastCut(const CapacityProblem& problem, const State& state) {
  const Network& network = problem.network;
  double least = kInfinity;
  for (uint32_t side = 0; side < 1U << network.node_count(); ++side) {
    const auto inside = [&](NodeId node) {
      return (side >> Index(node) & 1) != 0;
    };
    if (!inside(problem.source) || inside(problem.target)) continue;
    double cut = 0;
    for (const LinkId id : network.links()) {
      const LinkSpec& link = network.link(id);
      bool counts = inside(link.source) != inside(link.target) &&
                    state[network.Risk(link.source)] > 0 &&
                    state[network.Risk(link.target)] > 0;
      for (const SrlgId srlg : link.srlgs)
        counts = counts && state[network.Risk(srlg)] > 0;
      if (counts) cut += state[Network::Risk(id)];
    }
    least = std::min(least, cut);
  }
  return least;
}

double ShortfallByEnumeration(const CapacityProblem& problem, double demand) {
  double sum = 0;
  ForEachState(OutcomesOf(problem), [&](const State& state, double chance) {
    sum += LeastCut(problem, state) < demand ? chance : 0;
  });
  return sum;
}

}  // namespace nines::test
