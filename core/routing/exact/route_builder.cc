#include "core/routing/exact/route_builder.h"

#include <algorithm>
#include <array>
#include <bit>

namespace nines {
namespace {

// Caps on what sharing multiplies a weight by, in a flow and in a companion's
// search. Beyond them the unshared weights would vanish in the sums' rounding.
constexpr double kMaxFlowFactor = 1e9;
constexpr double kMaxCompanionFactor = 1e12;
// Stands for the unavailability of perfect paths, which is a divisor.
constexpr double kLeastDownChance = 1e-200;
// A hard search is left to the proof, which has bounds to cut it short.
constexpr uint64_t kCompanionStepsPerNode = 64;
// See DetourFinder. Most draws have far less.
constexpr double kMostNoise = 4;

}  // namespace

bool RouteBuilder::OfferFlow(int path_count, double odds,
                             const SparseMap<RiskId, PathSet>& charged) {
  const Network& network = context_.network();
  const RouteRules& rules = context_.rules();
  const RouteQuery& query = rules.query();
  context_.ClearSurcharges();
  // Each further user takes away one path's worth of protection.
  std::array<double, kMaxPaths> factor = {1};
  for (int uses = 1; uses < path_count; ++uses) {
    factor[uses] =
        std::min(kMaxFlowFactor, factor[uses - 1] * (1 - odds) / odds);
  }
  const auto cost = [&](RiskId risk, int uses) {
    if (uses == 0) return context_.Price(risk);
    if (uses >= rules.MaxUsers(risk)) return kInfinity;
    return network.weight(risk) *
           (SeveralPaths(charged[risk]) ? 1 : factor[uses]);
  };
  flow_prices_.clear();
  flow_.Start(network, query.source, query.destinations,
              context_.remaining().weight.last(network.node_count()));
  for (int i = rules.fixed_count(); i < path_count; ++i) {
    if (!flow_.Augment(cost, context_.meter())) return false;
  }
  flow_.ForEachPrice(cost, [&](RiskId risk, double amount) {
    if (amount > 0) flow_prices_.push_back({risk, amount});
  });
  flow_.Decompose(drawn_);
  if (drawn_.size() == 2) GatherLighterSegments();
  if (std::ranges::all_of(
          drawn_, [&](const Path& path) { return rules.AllowsPath(path); })) {
    std::ranges::copy(drawn_,
                      std::ranges::copy(query.fixed, paths_.begin()).out);
    incumbent_.Offer({paths_.data(), static_cast<size_t>(path_count)});
  }
  return true;
}

// Where two paths meet they can trade what follows. The product of their
// weights is least when one takes the lighter side of every such lens.
void RouteBuilder::GatherLighterSegments() {
  const Network& network = context_.network();
  const NodeId source = context_.query().source;
  position_.Reset(network.node_count());
  NodeId node = source;
  for (uint32_t j = 0; j < drawn_[1].size(); ++j) {
    node = network.Opposite(drawn_[1][j], node);
    position_.Write(node) = j + 1;
  }
  const auto weigh = [&](NodeId from, std::span<const LinkId> links) {
    Weight weight = 0;
    network.ForEachRisk(from, links,
                        [&](RiskId risk) { weight += network.weight(risk); });
    return weight;
  };
  Path& light = paths_[0];
  Path& heavy = paths_[1];
  light.clear();
  heavy.clear();
  NodeId start = node = source;
  size_t first_done = 0;
  size_t second_done = 0;
  for (size_t i = 0; i < drawn_[0].size(); ++i) {
    node = network.Opposite(drawn_[0][i], node);
    const size_t met = position_[node];
    if (met == 0) continue;
    if (met <= second_done) return;  // They meet out of order.
    std::span<const LinkId> a(&drawn_[0][first_done], i + 1 - first_done);
    std::span<const LinkId> b(&drawn_[1][second_done], met - second_done);
    if (weigh(start, b) < weigh(start, a)) std::swap(a, b);
    light.insert(light.end(), a.begin(), a.end());
    heavy.insert(heavy.end(), b.begin(), b.end());
    start = node;
    first_done = i + 1;
    second_done = met;
  }
  if (first_done < drawn_[0].size()) return;  // They end apart.
  drawn_[0].swap(light);
  drawn_[1].swap(heavy);
}

PathTerms RouteBuilder::PriceCompany(int slot, int count) {
  const Network& network = context_.network();
  const RouteRules& rules = context_.rules();
  const double max_difference = rules.query().max_delay_difference_ms;
  const PathSet others = FirstPaths(count) & ~OnlyPath(slot);
  context_.ClearSurcharges();
  PathTerms terms;
  if (others != 0) {
    evaluator_.Evaluate(network, rules.query().source,
                        {paths_.data(), static_cast<size_t>(count)});
    context_.meter().Spend(evaluator_.users().keys().size());
    // To first order, a risk counts by how much likelier it is to be down,
    // given that the other paths all are.
    const RiskGroups& groups = evaluator_.groups();
    const double down =
        std::max(kLeastDownChance, DownChance(groups.Fold(others)));
    std::array<double, 1 << kMaxPaths> odds;
    std::fill_n(odds.begin(), others + 1, 0.0);
    for (const RiskId risk : evaluator_.users().keys()) {
      const PathSet users = evaluator_.users()[risk] & others;
      if (users == 0) continue;
      if (rules.Overused(risk, users | OnlyPath(slot))) {
        context_.Surcharge(risk, kInfinity);
      } else if (network.weight(risk) > 0) {
        if (odds[users] == 0) {
          odds[users] = DownChance(groups.Fold(others & ~users)) / down;
        }
        context_.Surcharge(
            risk, network.weight(risk) *
                      std::clamp(odds[users] - 1, 0.0, kMaxCompanionFactor));
      }
    }
  }
  if (max_difference < kInfinity) {
    ForEachPath(others, [&](int other) {
      const double delay_ms = Measure(network, paths_[other]).delay_ms;
      terms.min_delay_ms =
          std::max(terms.min_delay_ms, delay_ms - max_difference);
      terms.max_delay_ms =
          std::min(terms.max_delay_ms, delay_ms + max_difference);
    });
  }
  return terms;
}

bool RouteBuilder::FindCompanion(int slot, int count) {
  const PathTerms terms = PriceCompany(slot, count);
  const Meter::Allowance allowance(
      context_.meter(),
      kCompanionStepsPerNode * context_.network().node_count());
  if (finder_.Find(terms, scratch_).status != FoundPath::kFound) return false;
  if (slot < count && scratch_ == paths_[slot]) return false;
  paths_[slot].swap(scratch_);
  return true;
}

void RouteBuilder::OfferMatched(int path_count) {
  const std::vector<Path>& fixed = context_.query().fixed;
  const int first = static_cast<int>(fixed.size());
  // `matched` keeps it to the delays of its company.
  const auto redraw = [&](int slot, int count, bool matched, double noise) {
    PathTerms terms = PriceCompany(slot, count);
    if (!matched) terms = {};
    if (!detours_.Find(terms.min_delay_ms, terms.max_delay_ms, noise, scratch_))
      return false;
    paths_[slot].swap(scratch_);
    if (matched)
      incumbent_.Offer(
          {paths_.data(), static_cast<size_t>(std::max(count, slot + 1))});
    return true;
  };
  for (int round = 0; !context_.meter().exhausted(); ++round) {
    const double noise =
        round == 0 ? 0 : kMostNoise * detours_.Draw() * detours_.Draw();
    std::ranges::copy(fixed, paths_.begin());
    int count = first;
    if (std::ssize(incumbent_.paths()) == path_count && round % 2 == 1) {
      std::ranges::copy(incumbent_.paths(), paths_.begin());
      count = path_count;
    }
    // Where no new path matches, the best of any delay joins, and the others
    // must match it.
    while (count < path_count &&
           (redraw(count, count, true, noise) ||
            (first == 0 && count > 0 && redraw(count, count, false, noise))))
      ++count;
    if (count < path_count || (path_count - first == 1 && round % 2 == 0))
      continue;
    for (int step = 0; step < path_count - first; ++step) {
      const int slot = first + (step + round / 2) % (path_count - first);
      redraw(slot, count, true, step == 0 ? noise : noise / 4);
    }
  }
}

void RouteBuilder::OfferImproved(std::span<const Path> start, int path_count) {
  const int fixed = context_.rules().fixed_count();
  std::ranges::copy(start, paths_.begin());
  int count = static_cast<int>(start.size());
  const auto offer = [&] {
    return incumbent_.Offer({paths_.data(), static_cast<size_t>(count)});
  };
  while (count < path_count && FindCompanion(count, count)) {
    ++count;
    offer();
  }
  if (count - fixed < 2) return;
  for (bool improved = true; improved;) {
    improved = false;
    for (int slot = count - 1; slot >= fixed; --slot) {
      if (FindCompanion(slot, count) && offer()) improved = true;
    }
  }
}

}  // namespace nines
