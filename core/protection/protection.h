// Each demand's unavailability in a protected network, by the paper's fixed
// point: a demand's chances of asking for standbys follow from its chances of
// being blocked, and the other way round. An approximation, since it takes the
// blocking on different links for independent.
#pragma once

#include <optional>
#include <vector>

#include "core/model/bounds.h"
#include "core/protection/protected_network.h"

namespace nines {

struct ProtectionOptions {
  int max_iterations = 1000;
  // How many to keep for each demand.
  size_t sensitivities = 0;
};

struct Sensitivity {
  RiskId risk;
  // For a link: its standbys, as against its working systems.
  bool standby;
  double down;
  // Of the demand's unavailability by `down`, with contention.
  double derivative;
};

struct DemandFigures {
  // Absent unless the fixed point has converged.
  std::optional<double> unavailability{};
  std::vector<double> carried{};  // By each choice.
  // With no contention, and with every contention lost.
  Bounds bounds{};
  // On the first route alone, with its standbys and without.
  std::optional<double> link_protection{};
  double unprotected = 1;
  // The largest `down` times `derivative` first.
  std::vector<Sensitivity> sensitivities{};
};

struct Convergence {
  bool converged = false;
  int iterations = 0;
  // The largest relative change that the last iteration asked for.
  double residual = 0;
};

struct ProtectionResult {
  Convergence convergence{};
  std::vector<DemandFigures> demands{};
  // False if any were asked for and did not converge or were interrupted.
  bool sensitivities_whole = true;
};

// Nullopt if interrupted before there were bounds.
std::optional<ProtectionResult> SolveProtection(
    const ProtectedNetwork& protection, const ProtectionOptions& options,
    const Control& control);

// The network in which a link is down when all its systems are. No routing
// beats its connectivity.
Network AnySystemNetwork(const ProtectedNetwork& protection);

}  // namespace nines
