// What the tests of plans and of upgrades share.
#pragma once

#include "core/plan/plan.h"
#include "tests/oracle/route_oracle.h"

namespace nines::test {

inline constexpr uint32_t kNodes = 6;

// Every site to either of the first `concentrators` nodes.
inline std::vector<PlanDemand> Sites(uint32_t concentrators) {
  std::vector<PlanDemand> demands;
  for (uint32_t site = concentrators; site < kNodes; ++site) {
    demands.emplace_back();
    for (uint32_t to = 0; to < concentrators; ++to) {
      demands.back().push_back(
          {.source = NodeId{site}, .destinations = {NodeId{to}}});
    }
  }
  return demands;
}

inline double Best(const Network& network, const PlanDemand& demand) {
  double best = 1;
  for (const RouteQuery& query : demand) {
    for (const auto& least : oracle::SolveByListing(network, query).by_count)
      best = std::min(best, least.value_or(1));
  }
  return best;
}

}  // namespace nines::test
