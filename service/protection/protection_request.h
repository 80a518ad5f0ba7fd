// From a ProtectionSpec in names to a protected network, with every check.
#pragma once

#include <string>
#include <vector>

#include "core/protection/protected_network.h"
#include "nines/v1/protection.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

struct ProtectionRequest {
  // Demands that came without routes have none yet.
  ProtectedNetwork protection;
  std::vector<std::string> ids{};
  int generated_routes = 2;
  std::vector<std::string> warnings{};

  // Generates the routes that are missing. False if interrupted.
  bool Complete(const Snapshot& snapshot, const Control& control);
};

absl::StatusOr<ProtectionRequest> ParseProtection(
    const Snapshot& snapshot, const v1::ProtectionSpec& spec);

inline int64_t DemandCount(const Snapshot& snapshot,
                           const v1::ProtectionSpec& spec) {
  return spec.demands().empty() ? snapshot.topology().demands_size()
                                : spec.demands_size();
}

}  // namespace nines
