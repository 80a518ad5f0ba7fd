// What the simulations run: parts that fail, and the rules by which demands
// move between routes. It plays the rules out, and shares no formula with the
// analyses, so that each checks the other.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/protection/protected_network.h"
#include "core/simulation/sampling.h"

namespace nines {

// Where each demand is. Everything starts up.
class Switching {
 public:
  enum class Effect { kLost, kRestored, kSwitched };
  struct Change {
    uint32_t demand;
    Effect effect;
  };

  virtual ~Switching() = default;
  // A part fails or is repaired. Adds to `changes`. A demand goes back to a
  // better route as soon as it can, without a hit.
  virtual void Set(uint32_t part, bool down, RandomStream& random) = 0;

  std::vector<Change> changes;
};

struct FailingPart {
  // Whose repair time it has.
  RiskId risk;
  double down;  // Above 0.
};

struct Scenario {
  std::vector<FailingPart> parts{};
  size_t demand_count = 0;
  // Those without any route, of which no change is ever reported.
  std::vector<uint32_t> unrouted{};
  std::function<std::unique_ptr<Switching>()> start{};
};

struct DedicatedRoute {
  NodeId source{};
  std::vector<Path> paths{};
};

// Routes that have capacity on all their paths, and use the first that is up.
Scenario DedicatedScenario(const Network& network,
                           std::span<const DedicatedRoute> routes);

// A demand keeps a standby until it has no need of it, or with priority until
// one of the link's own demands returns to its first route. Those who wait are
// served in the order that they were displaced. Refers to `protection`.
Scenario SharedScenario(const ProtectedNetwork& protection);

}  // namespace nines
