// Where to invest: the cost-benefit use that Feijoo et al. (2011) propose.
//
// A set of upgrades is valued by routing the whole plan again with the exact
// search. Upgrades interact: two may protect the same site, or work only
// together. So up to kMaxExhaustive candidates, every affordable set to which
// nothing can be added is tried. Beyond that the choice is greedy by saving for
// cost, valued anew after each pick, or the best single upgrade if that is
// better.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/plan/plan.h"

namespace nines {

struct Upgrade {
  // The link whose unavailability falls to `link`'s; none for a new link.
  std::optional<LinkId> improves;
  LinkSpec link;
  double cost = 0;
};

struct UpgradeResult {
  static constexpr size_t kMaxExhaustive = 10;

  // Sums of unavailability over the plan's demands; nullopt if interrupted
  // first.
  std::optional<double> before;
  std::vector<std::optional<double>> alone;  // With each upgrade by itself.
  std::vector<size_t> chosen;
  double after = 0;
  // No affordable set is better by more than 1e-6.
  bool proven = false;
};

// The demands must have no target, or a better link could mean fewer paths and
// more downtime.
UpgradeResult ChooseUpgrades(const Network& network,
                             std::span<const PlanDemand> demands,
                             std::span<const Upgrade> upgrades,
                             std::optional<double> budget,
                             const Control& control);

}  // namespace nines
