#include "core/spine/spine_branching.h"

#include <algorithm>

#include "core/model/parallel.h"
#include "core/spine/admissibility.h"
#include "core/spine/pair_relaxation.h"
#include "core/spine/working_relaxation.h"

namespace nines {
namespace {

// So many families get a round at a time, however many threads there are; but
// fewer if their relaxations would take more than so much memory.
constexpr size_t kFamiliesAtOnce = 4;
constexpr size_t kMaxBusyBytes = size_t{64} << 20;
// A round is slow if it moves the bound by less than this part of the gap to
// the best. A family is divided after so many slow rounds in a row, or so many
// in all. Dividing sooner leaves bounds that never catch up with their
// families.
constexpr double kSlowGain = 0.007;
constexpr int kSlowRounds = 2;
constexpr int kMaxRounds = 60;
// Keeps a link that is wholly in the relaxation's tree in the running.
constexpr double kLeastDoubt = 1e-3;

// The family's tree with the largest shares.
std::vector<LinkId> RoundedTree(const Network& network,
                                const Relaxation& relaxation,
                                const LinkChoices& choices) {
  LinearBound by_share;
  for (const LinkId link : network.links())
    by_share.costs.push_back(-relaxation.Share(link));
  return FindLowestTree(network, by_share, choices).links;
}

}  // namespace

std::unique_ptr<Relaxation> RelaxSpine(const SpineModel& model) {
  const SpineObjective objective = model.problem.objective;
  if (objective.worst) return nullptr;
  return objective.with_backup ? RelaxPairs(model) : RelaxWorkingPaths(model);
}

SpineBranching::SpineBranching(const SpineModel& model,
                               std::unique_ptr<Relaxation> relaxation,
                               BestSpine& best)
    : model_(model), best_(best) {
  waiting_.Push({AllTreeChoices(model), best.bound(), std::move(relaxation)});
}

bool SpineBranching::Run(const Control& control, uint64_t max_work) {
  waiting_.DropAbove(best_.cutoff());
  for (uint64_t work = 0;
       !waiting_.empty() && !waiting_.full() && work < max_work;) {
    best_.Report("bounding", rounds_, 0);
    for (Round& round : WorkOnLowest(control)) {
      if (!round.tree.empty()) {
        const Tree tree(model_.network, round.tree);
        if (Admissibility(model_.labels).Everywhere(tree)) best_.Offer(tree);
      }
      for (Family& family : round.families) waiting_.Push(std::move(family));
      work += round.work;
      ++rounds_;
    }
    // An interrupted evaluation may have lost a tree, so nothing is concluded.
    if (control.Interrupted()) return false;
    waiting_.DropAbove(best_.cutoff());
    if (!waiting_.empty()) best_.RaiseBound(waiting_.least_bound());
  }
  return waiting_.empty();
}

std::vector<SpineBranching::Round> SpineBranching::WorkOnLowest(
    const Control& control) {
  std::vector<Family> families;
  for (size_t bytes = 0;
       !waiting_.empty() && families.size() < kFamiliesAtOnce;) {
    families.push_back(waiting_.Pop());
    const size_t more = families.back().start->bytes();
    if ((bytes += more) + more > kMaxBusyBytes) break;
  }
  Control each = control;
  each.threads =
      std::max(1, control.threads / static_cast<int>(families.size()));
  std::vector<Round> rounds(families.size());
  ParallelFor(
      families.size(), control.threads, [] { return 0; },
      [&](size_t i, int) {
        rounds[i] = WorkOn(std::move(families[i]), each);
        return true;
      });
  return rounds;
}

SpineBranching::Round SpineBranching::WorkOn(Family family,
                                             const Control& control) const {
  const Network& network = model_.network;
  Round round = {.work = 20 * network.node_count() * network.link_count()};
  LinkChoices& choices = family.choices;
  if (!DropImpossibleLinks(model_, choices)) return round;
  if (std::ranges::count(choices, LinkChoice::kOpen) == 0) {
    round.tree = RoundedTree(network, *family.start, choices);
    return round;
  }
  const std::shared_ptr<Relaxation> relaxation = family.start->Copy();
  const std::optional<LinearBound> bound =
      relaxation->Improve(choices, control);
  if (!bound) return {{family}};
  family.start = relaxation;
  round.work += relaxation->work();
  const LowestTree cheapest = FindLowestTree(network, *bound, choices);
  const double cutoff = best_.cutoff();
  if (cheapest.links.empty() || cheapest.value > cutoff) return round;
  DecideCostlyLinks(network, *bound, cheapest, cutoff, choices);
  family.bound = std::max(family.bound, cheapest.value);

  const double gap =
      std::min(cutoff - cheapest.value, std::abs(cheapest.value));
  const bool slow =
      std::abs(cheapest.value - family.last_value) <= kSlowGain * gap;
  family.slow_rounds = slow ? family.slow_rounds + 1 : 0;
  family.last_value = cheapest.value;
  const LinkId link = MostDoubtful(*relaxation, choices);
  if (link == kNone<LinkId> ||
      (family.slow_rounds < kSlowRounds && ++family.rounds < kMaxRounds)) {
    round.families.push_back(std::move(family));
    return round;
  }
  round.tree = RoundedTree(network, *relaxation, choices);
  for (const LinkChoice choice : {LinkChoice::kIn, LinkChoice::kOut}) {
    choices[link] = choice;
    round.families.push_back({choices, family.bound, relaxation});
  }
  return round;
}

// Putting a link out moves its load, and putting it in moves the rest of its
// share. The open link with the most of both is best for both families.
LinkId SpineBranching::MostDoubtful(const Relaxation& relaxation,
                                    const LinkChoices& choices) const {
  LinkId chosen = kNone<LinkId>;
  double most = 0;
  for (const LinkId link : model_.usable) {
    if (choices[link] != LinkChoice::kOpen) continue;
    const double doubt =
        relaxation.Load(link) * (1 - relaxation.Share(link) + kLeastDoubt);
    if (chosen == kNone<LinkId> || doubt > most)
      std::tie(chosen, most) = std::pair(link, doubt);
  }
  return chosen;
}

}  // namespace nines
