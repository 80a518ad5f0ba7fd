#include "tests/oracle/protection_oracle.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

namespace nines::test {
namespace {

using SystemsDown = std::vector<bool>;

// Visits each outcome of independent events that can happen.
void ForEachState(
    const std::vector<double>& chances,
    const std::function<void(const SystemsDown&, double)>& visit) {
  SystemsDown state(chances.size());
  const std::function<void(size_t, double)> go = [&](size_t next,
                                                     double chance) {
    if (chance == 0) return;
    if (next == chances.size()) return visit(state, chance);
    for (const bool happens : {false, true}) {
      state[next] = happens;
      go(next + 1, chance * (happens ? chances[next] : 1 - chances[next]));
    }
  };
  go(0, 1);
}

// The paper's depth-first search, which goes on to the right if a branch fails.
const Path* Search(const ProtectedDemand& demand, uint32_t at,
                   const std::function<bool(LinkId)>& blocked) {
  const RouteChoice& choice = demand.choices[at];
  if (std::ranges::none_of(choice.links, blocked)) return &choice.links;
  for (const uint32_t child : choice.children) {
    if (std::ranges::none_of(demand.choices[child].label, blocked)) continue;
    if (const Path* found = Search(demand, child, blocked)) return found;
  }
  return nullptr;
}

bool Own(const ProtectedDemand& demand, LinkId link) {
  return std::ranges::count(demand.choices[0].links, link) > 0;
}

// `down` starts with one entry for each risk.
bool Cut(const Network& network, LinkId link, const SystemsDown& down) {
  const LinkSpec& spec = network.link(link);
  return down[Index(network.Risk(spec.source))] ||
         down[Index(network.Risk(spec.target))] ||
         std::ranges::any_of(spec.srlgs, [&](SrlgId srlg) {
           return down[Index(network.Risk(srlg))];
         });
}

std::vector<double> OuterChances(const Network& network) {
  std::vector<double> chances;
  for (const RiskId risk : network.risks())
    chances.push_back(network.kind(risk) == RiskKind::kLink
                          ? 0
                          : network.unavailability(risk).value());
  return chances;
}

using ByLink = std::map<LinkId, double>;

// That the demand is down, or with `free`, that it uses that link when it can.
double Chance(const ProtectedNetwork& protection, const ProtectedDemand& demand,
              const ByLink& standby_blocked, std::optional<LinkId> free) {
  std::vector<double> chances = OuterChances(protection.network);
  for (const auto& [link, blocked] : standby_blocked) {
    if (link != free)
      chances[Index(link)] =
          blocked * (Own(demand, link) ? protection.WorkerDown(link) : 1);
  }
  double sum = 0;
  ForEachState(chances, [&](const SystemsDown& down, double chance) {
    const Path* route = Search(demand, 0, [&](LinkId link) {
      return down[Index(link)] || Cut(protection.network, link, down);
    });
    if (free ? route != nullptr && std::ranges::count(*route, *free) > 0
             : route == nullptr)
      sum += chance;
  });
  return sum;
}

double StandbyBlocked(const ProtectedNetwork& protection,
                      std::vector<ByLink>& asks, size_t demand, LinkId link) {
  std::vector<double> chances;
  chances.reserve(asks.size());
  for (size_t other = 0; other < asks.size(); ++other)
    chances.push_back(
        other != demand && asks[other].contains(link) ? asks[other][link] : 0);
  chances.insert(chances.end(), protection.links[link].standbys,
                 1 - protection.links[link].standby_down);
  const auto rank = [&](size_t one) {
    return protection.priority && Own(protection.demands[one], link);
  };
  double sum = 0;
  ForEachState(chances, [&](const SystemsDown& state, double chance) {
    double spare = 0;
    double equals = 1;
    for (size_t i = 0; i < state.size(); ++i) {
      if (!state[i]) continue;
      if (i >= asks.size()) {
        ++spare;
      } else if (rank(i) == rank(demand)) {
        ++equals;
      } else if (rank(i)) {
        --spare;
      }
    }
    sum += chance * (1 - std::clamp(spare / equals, 0.0, 1.0));
  });
  return sum;
}

}  // namespace

std::vector<double> FixedPointByListing(const ProtectedNetwork& protection) {
  const std::vector<ProtectedDemand>& demands = protection.demands;
  std::vector<ByLink> blocked(demands.size());
  for (size_t i = 0; i < demands.size(); ++i) {
    for (const RouteChoice& choice : demands[i].choices) {
      for (const LinkId link : choice.links) blocked[i][link] = 0;
    }
  }
  std::vector<ByLink> asks = blocked;
  for (double change = 1; change > 1e-13;) {
    change = 0;
    for (size_t i = 0; i < demands.size(); ++i) {
      for (auto& [link, chance] : blocked[i]) {
        const double next = StandbyBlocked(protection, asks, i, link);
        change = std::max(change, std::abs(next - std::exchange(chance, next)));
      }
      for (auto& [link, chance] : asks[i]) {
        const double next =
            Chance(protection, demands[i], blocked[i], link) *
            (Own(demands[i], link) ? protection.WorkerDown(link) : 1);
        change = std::max(change, std::abs(next - std::exchange(chance, next)));
      }
    }
  }
  std::vector<double> down(demands.size());
  for (size_t i = 0; i < demands.size(); ++i)
    down[i] = Chance(protection, demands[i], blocked[i], std::nullopt);
  return down;
}

std::vector<OrderRange> RangeOverOrders(const ProtectedNetwork& protection) {
  const size_t count = protection.demands.size();
  std::vector<double> chances = OuterChances(protection.network);
  std::vector<std::map<LinkId, size_t>> workers(count);
  for (size_t i = 0; i < count; ++i) {
    for (const LinkId link : protection.demands[i].choices[0].links) {
      workers[i][link] = chances.size();
      chances.push_back(protection.WorkerDown(link));
    }
  }
  std::map<size_t, LinkId> standbys;
  for (const LinkId link : protection.links.ids()) {
    for (int i = 0; i < protection.links[link].standbys; ++i) {
      standbys[chances.size()] = link;
      chances.push_back(protection.links[link].standby_down);
    }
  }
  std::vector<OrderRange> ranges(count);
  std::vector<size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  ForEachState(chances, [&](const SystemsDown& down, double chance) {
    std::vector<int> lost(count);
    int orders = 0;
    do {
      ++orders;
      IdVector<LinkId, int> spare(protection.links.size());
      for (const auto& [system, link] : standbys)
        spare[link] += down[system] ? 0 : 1;
      for (const size_t i : order) {
        const auto needs = [&](LinkId link) {
          return !workers[i].contains(link) || down[workers[i][link]];
        };
        const Path* route = Search(protection.demands[i], 0, [&](LinkId link) {
          return Cut(protection.network, link, down) ||
                 (needs(link) && spare[link] == 0);
        });
        lost[i] += route == nullptr ? 1 : 0;
        for (const LinkId link : route == nullptr ? Path() : *route)
          spare[link] -= needs(link) ? 1 : 0;
      }
    } while (std::next_permutation(order.begin(), order.end()));
    for (size_t i = 0; i < count; ++i) {
      ranges[i].always += lost[i] == orders ? chance : 0;
      ranges[i].sometimes += lost[i] > 0 ? chance : 0;
    }
  });
  return ranges;
}

}  // namespace nines::test
