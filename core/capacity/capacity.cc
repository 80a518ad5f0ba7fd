#include "core/capacity/capacity.h"

#include "core/capacity/state_space.h"
#include "core/graph/max_flow.h"

namespace nines {
namespace {

double CapacityAt(const LinkCapacity& link, size_t level) {
  if (level == 0) return 0;
  return level > link.degraded.size() ? link.full
                                      : link.degraded[level - 1].capacity;
}

LevelChances ChancesOf(const CapacityProblem& problem) {
  LevelChances chances = TwoLevels(problem.network);
  for (const LinkId link : problem.network.links()) {
    std::vector<double>& levels = chances[Network::Risk(link)];
    for (const DegradedState& state : problem.links[link].degraded) {
      levels.back() = std::max(0.0, levels.back() - state.chance);
      levels.insert(levels.end() - 1, state.chance);
    }
  }
  return chances;
}

}  // namespace

double LargestFlow(const CapacityProblem& problem) {
  MaxFlow solver(problem.network, problem.source, problem.target);
  Flow flow = solver.Empty();
  solver.Raise(flow, kInfinity,
               [&](LinkId link) { return problem.links[link].full; });
  return flow.value;
}

CapacityPoint SolveCapacity(const CapacityProblem& problem, double demand,
                            double gap, const Control& control) {
  const Network& network = problem.network;
  MaxFlow solver(network, problem.source, problem.target);
  CapacityPoint point = {demand};
  const Works works = [&](const Levels& levels, std::vector<Need>& needs) {
    ++point.flow_computations;
    Flow flow = solver.Empty();
    solver.Raise(flow, demand, [&](LinkId link) {
      const bool up =
          network.LinkIsUp(link, [&](RiskId risk) { return levels[risk] > 0; });
      return up ? CapacityAt(problem.links[link], levels[Network::Risk(link)])
                : 0;
    });
    if (!Carries(flow.value, demand)) {
      point.next_demand = std::max(point.next_demand, flow.value);
      return false;
    }
    for (const LinkId link : network.links()) {
      if (flow.on[link] == 0) continue;
      uint8_t level = 1;
      while (level < levels[Network::Risk(link)] &&
             !Saturates(CapacityAt(problem.links[link], level),
                        std::abs(flow.on[link]))) {
        ++level;
      }
      NeedLink(network, link, level, needs);
    }
    return true;
  };
  point.shortfall = DecomposeStates(ChancesOf(problem), works, gap, control);
  return point;
}

}  // namespace nines
