#include "tests/oracle/downtime_oracle.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace nines::test {

double BreachByMarkovChain(const Network& network, NodeId source,
                           const std::vector<Path>& paths,
                           const IdVector<RiskId, double>& repair_hours,
                           double hours, double allowed) {
  std::map<RiskId, size_t> bits;
  std::vector<size_t> path_bits;
  for (const Path& path : paths) {
    size_t& mask = path_bits.emplace_back();
    network.ForEachRisk(source, path, [&](RiskId risk) {
      if (network.weight(risk) > 0)
        mask |= bits.emplace(risk, size_t{1} << bits.size()).first->second;
    });
  }
  const auto down = [&](size_t state) {
    return std::ranges::all_of(path_bits,
                               [&](size_t mask) { return (mask & state) != 0; })
               ? 1
               : 0;
  };
  double pace = 0;
  for (const auto& [risk, bit] : bits)
    pace +=
        1 / (repair_hours[risk] * (1 - network.unavailability(risk).value()));
  const double mean = pace * hours;
  const auto steps = static_cast<size_t>(mean + 10 * std::sqrt(mean) + 20);
  // By state, and by how many of the stays between steps were down.
  using Table = std::vector<std::vector<double>>;
  const Table blank(size_t{1} << bits.size(), std::vector<double>(steps + 2));
  Table table = blank;
  for (size_t state = 0; state < table.size(); ++state) {
    double& chance = table[state][down(state)] = 1;
    for (const auto& [risk, bit] : bits) {
      const double u = network.unavailability(risk).value();
      chance *= (state & bit) != 0 ? u : 1 - u;
    }
  }
  double breach = 0;
  double poisson = -mean;
  std::vector<double> binomial = {1};
  for (size_t step = 0; step < steps; ++step) {
    Table next = blank;
    for (size_t state = 0; state < table.size(); ++state) {
      // Stays are exchangeable: k of them pass `allowed` if fewer than k of the
      // steps fall before it.
      double fewer = 0;
      for (size_t k = 1; k <= step + 1; ++k)
        breach +=
            std::exp(poisson) * table[state][k] * (fewer += binomial[k - 1]);
      for (const auto& [risk, bit] : bits) {
        const double u = network.unavailability(risk).value();
        const double share = 1 / (repair_hours[risk] * (1 - u) * pace);
        for (const size_t to : {state | bit, state & ~bit}) {
          const double move = share * ((to & bit) != 0 ? u : 1 - u);
          const int more = down(to);
          for (size_t k = 0; k <= step + 1; ++k)
            next[to][k + more] += table[state][k] * move;
        }
      }
    }
    table = std::move(next);
    poisson += std::log(mean / static_cast<double>(step + 1));
    binomial.push_back(0);
    for (size_t k = step + 1; k > 0; --k)
      binomial[k] = binomial[k] * (1 - allowed) + binomial[k - 1] * allowed;
    binomial[0] *= 1 - allowed;
  }
  return breach;
}

}  // namespace nines::test
