#include "core/inference/inference.h"

#include <algorithm>

namespace nines {
namespace {

// By the set of paths that are down. One bit more stands for the service's
// leak.
using Distribution = std::vector<double>;

struct Cause {
  PathSet hits;
  Weight weight;
};

Distribution Fold(const std::vector<Cause>& causes, size_t skipped, int bits) {
  Distribution chances(size_t{1} << bits);
  chances[0] = 1;
  for (size_t i = 0; i < causes.size(); ++i) {
    if (i == skipped || causes[i].weight == 0) continue;
    const double down = DownChance(causes[i].weight);
    const double up = std::exp(-causes[i].weight);
    for (size_t set = chances.size(); set-- > 0;) {
      const size_t worse = set | causes[i].hits;
      if (worse == set) continue;
      chances[worse] += down * chances[set];
      chances[set] *= up;
    }
  }
  return chances;
}

template <class Holds>
double Chance(const Distribution& chances, Holds holds) {
  double sum = 0;
  for (PathSet set = 0; set < chances.size(); ++set)
    sum += holds(set) ? chances[set] : 0;
  return sum;
}

std::map<PathSet, std::vector<RiskBelief>> BranchesOf(
    const Network& network, NodeId source, std::span<const Path> paths,
    const Evidence& evidence) {
  std::map<RiskId, PathSet> users;
  for (int i = 0; i < std::ssize(paths); ++i) {
    network.ForEachRisk(source, paths[i],
                        [&](RiskId risk) { users[risk] |= OnlyPath(i); });
  }
  std::map<PathSet, std::vector<RiskBelief>> branches;
  for (const auto& [risk, set] : users) {
    const auto seen = evidence.risks.find(risk);
    const double prior = seen == evidence.risks.end()
                             ? network.unavailability(risk).value()
                             : seen->second;
    branches[set].push_back({risk, set, prior, 0, 0});
  }
  return branches;
}

// The branches in their order, and then the leaks.
std::vector<Cause> CausesOf(
    const std::map<PathSet, std::vector<RiskBelief>>& branches, int count,
    const Evidence& evidence) {
  std::vector<Cause> causes;
  for (const auto& [set, risks] : branches) {
    causes.push_back({set, 0});
    for (const RiskBelief& risk : risks)
      causes.back().weight += Unavailability(risk.prior).weight();
  }
  for (int i = 0; i < count; ++i)
    causes.push_back(
        {OnlyPath(i), Unavailability(evidence.path_leak).weight()});
  causes.push_back({OnlyPath(count), Unavailability(evidence.leak).weight()});
  return causes;
}

}  // namespace

std::optional<double> WithLikelihood(double down, double ratio) {
  const double whole = ratio * down + (1 - down);
  if (whole == 0) return std::nullopt;
  return ratio * down / whole;
}

double InferUnavailability(const Network& network, NodeId source,
                           std::span<const Path> paths,
                           const Evidence& evidence) {
  const int count = static_cast<int>(paths.size());
  const std::vector<Cause> causes =
      CausesOf(BranchesOf(network, source, paths, evidence), count, evidence);
  return std::min(
      1.0, Chance(Fold(causes, causes.size(), count + 1),
                  [&](PathSet set) { return set >= FirstPaths(count); }));
}

std::optional<Inference> Infer(const Network& network, NodeId source,
                               std::span<const Path> paths,
                               const Evidence& evidence) {
  const int count = static_cast<int>(paths.size());
  auto branches = BranchesOf(network, source, paths, evidence);
  const std::vector<Cause> causes = CausesOf(branches, count, evidence);

  const auto down = [&](PathSet set) { return set >= FirstPaths(count); };
  const auto fits = [&](PathSet set) {
    return (set & evidence.paths_down) == evidence.paths_down &&
           (set & evidence.paths_up) == 0 &&
           evidence.service_down.value_or(down(set)) == down(set);
  };
  const Distribution all = Fold(causes, causes.size(), count + 1);
  const double likelihood = Chance(all, fits);
  if (likelihood == 0) return std::nullopt;
  const auto given = [&](double joint) {
    return std::min(1.0, joint / likelihood);
  };

  Inference inference;
  inference.unavailability = std::min(1.0, Chance(all, down));
  inference.service_down =
      given(Chance(all, [&](PathSet set) { return fits(set) && down(set); }));
  for (int i = 0; i < count; ++i) {
    inference.paths_down.push_back(given(Chance(all, [&](PathSet set) {
      return fits(set) && (set & OnlyPath(i)) != 0;
    })));
  }
  for (size_t i = 0; i < branches.size(); ++i) {
    const Cause cause = causes[i];
    const Distribution others = Fold(causes, i, count + 1);
    const double fits_if_down =
        Chance(others, [&](PathSet set) { return fits(set | cause.hits); });
    const double critical = Chance(others, [&](PathSet set) {
      return !down(set) && down(set | cause.hits);
    });
    inference.branches.push_back(
        {cause.hits, given(DownChance(cause.weight) * fits_if_down)});
    for (RiskBelief& risk : branches[cause.hits]) {
      risk.posterior = given(risk.prior * fits_if_down);
      risk.importance =
          critical *
          std::exp(Unavailability(risk.prior).weight() - cause.weight);
      inference.risks.push_back(risk);
    }
  }
  return inference;
}

Cuts SmallCuts(const Inference& inference, size_t most) {
  PathSet alive = FirstPaths(static_cast<int>(inference.paths_down.size()));
  for (const RiskBelief& risk : inference.risks) {
    if (risk.prior == 1) alive &= ~risk.paths;
  }
  std::vector<RiskBelief> risks = inference.risks;
  std::erase_if(
      risks, [&](const RiskBelief& risk) { return (risk.paths & alive) == 0; });
  std::ranges::stable_sort(risks, {},
                           [](const RiskBelief& risk) { return -risk.prior; });
  std::map<PathSet, std::vector<RiskBelief>> groups;
  for (const RiskBelief& risk : risks)
    groups[risk.paths & alive].push_back(risk);

  Cuts cuts;
  const auto keep_likeliest = [&] {
    std::ranges::stable_sort(cuts.likeliest, {},
                             [](const Cut& cut) { return -cut.chance; });
    if (cuts.likeliest.size() > most) cuts.likeliest.resize(most);
  };
  for (const RiskBelief& risk : groups[alive])
    cuts.likeliest.push_back({{risk.risk}, risk.prior});
  cuts.singles = cuts.likeliest.size();
  groups.erase(alive);
  for (const auto& [set, firsts] : groups) {
    for (const auto& [other, seconds] : groups) {
      if (other <= set || (set | other) != alive) continue;
      cuts.pairs += firsts.size() * seconds.size();
      // (i + 1)(j + 1) pairs of these two groups are at least as likely as pair
      // (i, j).
      for (size_t i = 0; i < firsts.size(); ++i) {
        for (size_t j = 0; j < seconds.size() && (i + 1) * (j + 1) <= most;
             ++j) {
          cuts.likeliest.push_back({{firsts[i].risk, seconds[j].risk},
                                    firsts[i].prior * seconds[j].prior});
        }
      }
      keep_likeliest();
    }
  }
  keep_likeliest();
  return cuts;
}

}  // namespace nines
