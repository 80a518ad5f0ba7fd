#include <array>
#include <map>
#include <utility>

#include "core/routing/evaluator.h"
#include "core/simulation/scenario.h"

namespace nines {
namespace {

struct Use {
  uint32_t demand;
  uint32_t path;
};

struct RouteWiring {
  std::vector<std::vector<Use>> uses;  // By part.
  std::vector<uint32_t> path_counts;   // By demand.
};

class DedicatedSwitching final : public Switching {
 public:
  explicit DedicatedSwitching(std::shared_ptr<const RouteWiring> wiring)
      : wiring_(std::move(wiring)), circuits_(wiring_->path_counts.size()) {}

  void Set(uint32_t part, bool down, RandomStream& /*random*/) override {
    const std::vector<Use>& uses = wiring_->uses[part];
    for (const Use& use : uses)
      circuits_[use.demand].failures[use.path] += down ? 1 : -1;
    for (const Use& use : uses) {
      Circuit& circuit = circuits_[use.demand];
      const uint32_t none = wiring_->path_counts[use.demand];
      uint32_t path = 0;
      while (path < none && circuit.failures[path] > 0) ++path;
      const uint32_t before = std::exchange(circuit.path, path);
      if (path > before) {
        changes.push_back(
            {use.demand, path == none ? Effect::kLost : Effect::kSwitched});
      } else if (path < before && before == none) {
        changes.push_back({use.demand, Effect::kRestored});
      }
    }
  }

 private:
  struct Circuit {
    std::array<int, kMaxPaths> failures{};
    uint32_t path = 0;
  };

  std::shared_ptr<const RouteWiring> wiring_;
  std::vector<Circuit> circuits_;
};

}  // namespace

Scenario DedicatedScenario(const Network& network,
                           std::span<const DedicatedRoute> routes) {
  Scenario scenario = {.demand_count = routes.size()};
  const auto wiring = std::make_shared<RouteWiring>();
  std::map<RiskId, std::vector<Use>> uses;
  for (uint32_t demand = 0; demand < routes.size(); ++demand) {
    const DedicatedRoute& route = routes[demand];
    wiring->path_counts.push_back(static_cast<uint32_t>(route.paths.size()));
    if (route.paths.empty()) scenario.unrouted.push_back(demand);
    for (uint32_t path = 0; path < route.paths.size(); ++path) {
      network.ForEachRisk(route.source, route.paths[path], [&](RiskId risk) {
        if (network.unavailability(risk).value() > 0)
          uses[risk].push_back({demand, path});
      });
    }
  }
  for (auto& [risk, its_uses] : uses) {
    scenario.parts.push_back({risk, network.unavailability(risk).value()});
    wiring->uses.push_back(std::move(its_uses));
  }
  scenario.start = [wiring] {
    return std::make_unique<DedicatedSwitching>(wiring);
  };
  return scenario;
}

}  // namespace nines
