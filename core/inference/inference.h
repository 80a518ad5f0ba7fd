// Exact inference in the Bayesian network of a route, after Feijoo et al.:
// elements, branches, paths and the service.
//
// A branch is all the elements that the same paths use. Branches are
// independent given the evidence on elements, so they fold into a distribution
// over which paths are down, and evidence on paths or the service weighs that.
// Only positive terms are summed.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/routing/evaluator.h"

namespace nines {

struct Evidence {
  // The chance that a risk is down, given what was seen of it alone.
  std::map<RiskId, double> risks{};
  PathSet paths_down = 0;
  PathSet paths_up = 0;
  std::optional<bool> service_down{};
  // The chance that other causes take down each path, and the service.
  double path_leak = 0;
  double leak = 0;
};

// After evidence that is `ratio` times as likely if the risk is down. Nullopt
// if it is impossible.
std::optional<double> WithLikelihood(double down, double ratio);

struct RiskBelief {
  RiskId risk;
  PathSet paths;
  double prior;      // Given the evidence on risks.
  double posterior;  // Given all evidence.
  // Birnbaum's: the chance that the service is down with this risk down, and up
  // with it up.
  double importance;
};

struct BranchBelief {
  PathSet paths;
  double posterior;
};

struct Inference {
  // Given the evidence on risks.
  double unavailability = 0;
  // These are given all evidence.
  double service_down = 0;
  std::vector<double> paths_down;
  std::vector<BranchBelief> branches;
  std::vector<RiskBelief> risks;
};

// Nullopt if the evidence is impossible. With no paths, the service is down.
std::optional<Inference> Infer(const Network& network, NodeId source,
                               std::span<const Path> paths,
                               const Evidence& evidence);

// Only its `unavailability`, for one fold instead of one for each branch.
double InferUnavailability(const Network& network, NodeId source,
                           std::span<const Path> paths,
                           const Evidence& evidence);

struct Cut {
  std::vector<RiskId> risks;
  double chance;
};

struct Cuts {
  // The likeliest `most`.
  std::vector<Cut> likeliest;
  uint64_t singles = 0;
  uint64_t pairs = 0;
};

// The minimal cuts of one or two risks, of the paths that are not surely down.
Cuts SmallCuts(const Inference& inference, size_t most);

}  // namespace nines
