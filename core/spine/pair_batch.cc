#include "core/spine/pair_batch.h"

#include <algorithm>
#include <bit>

#include "core/spine/vectorised.h"

namespace nines {
namespace {

// A backup's weight stays below the first, which is also the penalty for a
// spine link; and two of the second still add up without overflow.
constexpr uint32_t kWeightRange = uint32_t{1} << 22;
constexpr uint32_t kBarred = uint32_t{1} << 30;
// Keeps a divisor above zero, and its inverse within a float.
constexpr Weight kLeastWeight = 1e-30;

// A link is on a path when just one of the path's ends lies below it.
NINES_VECTORISED void Bar(const Lanes<uint32_t>& sources,
                          const Lanes<uint32_t>& targets, uint32_t first,
                          uint32_t size, float weight, uint32_t free_cost,
                          uint32_t used_cost, Lanes<float>& __restrict sum,
                          Lanes<uint32_t>& __restrict cost) {
  for (size_t i = 0; i < kLanes; ++i) {
    const bool used =
        (sources[i] - first < size) != (targets[i] - first < size);
    sum[i] += static_cast<float>(static_cast<int>(used)) * weight;
    cost[i] = used ? used_cost : free_cost;
  }
}

// Returns whether any distance fell.
NINES_VECTORISED bool Sweep(const Network& network,
                            std::span<const NodeId> order, bool backwards,
                            const Lanes<uint32_t>* cost,
                            Lanes<uint32_t>* distance) {
  Lanes<uint32_t> changed = {};
  for (size_t step = 0; step < order.size(); ++step) {
    const NodeId node = order[backwards ? order.size() - 1 - step : step];
    Lanes<uint32_t> least;
    for (size_t i = 0; i < kLanes; ++i) least[i] = distance[Index(node)][i];
    for (const Arc& arc : network.arcs(node)) {
      const Lanes<uint32_t>& there = distance[Index(arc.head)];
      const Lanes<uint32_t>& link = cost[Index(arc.link)];
#pragma GCC unroll 4
      for (size_t i = 0; i < kLanes; ++i)
        least[i] = std::min(least[i], there[i] + link[i]);
    }
    for (size_t i = 0; i < kLanes; ++i) {
      changed[i] |= least[i] ^ distance[Index(node)][i];
      distance[Index(node)][i] = least[i];
    }
  }
  return std::ranges::any_of(changed, [](uint32_t bits) { return bits != 0; });
}

// At least 1, so that a path can be traced back by its distances.
NINES_VECTORISED void Scale(float weight, uint32_t penalty,
                            const Lanes<float>& scales,
                            Lanes<uint32_t>& __restrict cost) {
  for (size_t i = 0; i < kLanes; ++i)
    cost[i] = penalty + 1 +
              static_cast<uint32_t>(static_cast<int>(weight * scales[i]));
}

// 1 - exp(-weight), by a Padé approximant.
float Down(float weight) {
  weight = weight < 3 ? weight : 3;
  return weight / (1 + weight * (0.5F + weight * (1.0F / 12)));
}

}  // namespace

PairBatcher::PairBatcher(const SpineModel& model)
    : model_(model),
      on_(model.network.link_count()),
      off_(model.network.link_count()),
      cost_(model.network.link_count()),
      distance_(model.network.node_count()) {
  const SpineProblem& problem = model.problem;
  // No simple path has more links than a tree.
  std::vector<Weight> weights;
  weights.reserve(model.usable.size());
  for (const LinkId link : model.usable)
    weights.push_back(std::max(problem.on[link], problem.off[link]));
  std::ranges::sort(weights, std::greater());
  Weight heaviest_path = kLeastWeight;
  for (size_t i = 0; i + 1 < model.network.node_count(); ++i)
    heaviest_path += weights[i];
  const double unit =
      heaviest_path / (problem.avoid_spine ? kWeightRange - 1 : kBarred - 1);
  unit_ = static_cast<float>(unit);
  for (const LinkId link : model.usable) {
    if (model.blocks.IsBridge(link)) continue;
    on_[link] = static_cast<uint32_t>(problem.on[link] / unit) +
                (problem.avoid_spine ? kWeightRange : 0);
    off_[link] = static_cast<uint32_t>(problem.off[link] / unit);
  }
  if (!model.risks) return;
  const SpineRisks& risks = *model.risks;
  working_.emplace(risks);
  rough_.resize(model.network.link_count());
  IdVector<LinkId, Weight> heavier(model.network.link_count());
  for (const LinkId link : model.usable) {
    if (model.blocks.IsBridge(link)) continue;
    rough_[link] = {static_cast<float>(risks.RoughWeight(link, false)),
                    static_cast<float>(risks.RoughWeight(link, true))};
    heavier[link] = std::max(rough_[link][0], rough_[link][1]);
  }
  heaviest_rough_ = model.HeaviestPath(heavier) + kLeastWeight;
}

void PairBatcher::BarWorkingPaths(const Tree& tree,
                                  std::span<const NodePair> pairs,
                                  Lanes<float>& own, Lanes<float>& shared) {
  Lanes<uint32_t> sources;
  Lanes<uint32_t> targets;
  for (size_t i = 0; i < kLanes; ++i) {
    const NodePair& pair = pairs[std::min(i, pairs.size() - 1)];
    sources[i] = tree.position(pair.source);
    targets[i] = tree.position(pair.target);
  }
  for (const NodeId node : tree.order().subspan(1)) {
    const LinkId link = tree.parent_link(node);
    const bool bridge = model_.blocks.IsBridge(link);
    Bar(sources, targets, tree.position(node),
        static_cast<uint32_t>(tree.Below(node).size()),
        static_cast<float>(model_.problem.on[link]), on_[link],
        bridge ? 0 : kBarred, bridge ? shared : own, cost_[link]);
  }
  steps_ += 4 + tree.order().size() / 4;
}

void PairBatcher::FindBackups(const Tree& tree,
                              std::span<const NodePair> pairs) {
  for (Lanes<uint32_t>& distance : distance_) distance.fill(kBarred);
  for (size_t i = 0; i < pairs.size(); ++i) distance_[pairs[i].source][i] = 0;
  // In the tree's order, a sweep carries a distance along any stretch of the
  // tree.
  for (bool backwards = true; Sweep(model_.network, tree.order(), backwards,
                                    cost_.data(), distance_.data());
       backwards = !backwards) {
    steps_ += 1 + model_.usable.size() / 8;
  }
}

Lanes<float> PairBatcher::Evaluate(const Tree& tree,
                                   std::span<const NodePair> pairs) {
  if (model_.risks) return EvaluateWithRisks(tree, pairs);
  Lanes<float> own = {};
  Lanes<float> shared = {};
  BarWorkingPaths(tree, pairs, own, shared);
  Lanes<float> values;
  if (!model_.problem.objective.with_backup) {
    for (size_t i = 0; i < kLanes; ++i) values[i] = Down(own[i] + shared[i]);
    return values;
  }
  for (const LinkId link : model_.usable) {
    if (!tree.Has(link)) cost_[link].fill(off_[link]);
  }
  FindBackups(tree, pairs);
  const uint32_t weight_bits =
      model_.problem.avoid_spine ? kWeightRange - 1 : UINT32_MAX;
  Lanes<float> backup = {};
  for (size_t i = 0; i < pairs.size(); ++i) {
    backup[i] =
        unit_ * static_cast<float>(distance_[pairs[i].target][i] & weight_bits);
  }
  for (size_t i = 0; i < kLanes; ++i) {
    const float both = Down(own[i]) * Down(backup[i]);
    values[i] = both + (1 - both) * Down(shared[i]);
  }
  return values;
}

Lanes<float> PairBatcher::EvaluateWithRisks(const Tree& tree,
                                            std::span<const NodePair> pairs) {
  const Network& network = model_.risks->network();
  Lanes<float> values = {};
  if (!model_.problem.objective.with_backup) {
    for (size_t i = 0; i < pairs.size(); ++i)
      values[i] = Down(static_cast<float>(working_->Walk(tree, pairs[i])));
    return values;
  }
  worked_.Reset(network.risk_count());
  paid_.Reset(network.srlg_count());
  Lanes<double> working = {};
  for (size_t i = 0; i < pairs.size(); ++i) {
    working[i] = working_->Walk(tree, pairs[i], [&](RiskId risk) {
      worked_.Write(risk) |= uint32_t{1} << i;
    });
  }
  PriceSharing(tree, pairs, working);
  FindBackups(tree, pairs);
  for (size_t i = 0; i < pairs.size(); ++i)
    values[i] = ScoreBackup(tree, pairs[i], i, working[i]);
  return values;
}

// Each lane has a fixed point of its own, in which the heaviest path and all
// that could be shared come to an eighth of kWeightRange. That leaves room
// below the penalty for a spine link, though a group is charged on each of its
// links.
void PairBatcher::PriceSharing(const Tree& tree,
                               std::span<const NodePair> pairs,
                               const Lanes<double>& working) {
  const SpineRisks& risks = *model_.risks;
  const Network& network = risks.network();
  Lanes<double> margins = {};
  Lanes<float> scales = {};
  for (size_t i = 0; i < pairs.size(); ++i) {
    Weight links = 0;
    Weight bridges = 0;
    tree.ForEachLink(pairs[i].source, pairs[i].target, [&](LinkId link) {
      (model_.blocks.IsBridge(link) ? bridges : links) +=
          risks.weight(link, true);
    });
    const Weight avoidable = std::max(
        kLeastWeight, working[i] - bridges - risks.weight(pairs[i].source) -
                          risks.weight(pairs[i].target));
    const double margin = 1 / DownChance(avoidable);
    const double scale =
        kWeightRange / 8.0 /
        (heaviest_rough_ + margin * std::max(0.0, avoidable - links));
    scales[i] = static_cast<float>(scale);
    margins[i] = margin * scale;
  }
  for (const LinkId link : model_.usable) {
    const bool on = tree.Has(link);
    const bool avoided =
        on && model_.problem.avoid_spine && !model_.blocks.IsBridge(link);
    Scale(rough_[link][on ? 1 : 0], avoided ? kWeightRange : 0, scales,
          cost_[link]);
  }
  uint64_t charged = 0;
  for (const RiskId risk : worked_.keys()) {
    for (uint32_t lanes = worked_[risk]; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<size_t>(std::countr_zero(lanes));
      const auto price = static_cast<uint32_t>(
          std::min<double>(kWeightRange, margins[lane] * network.weight(risk)));
      const auto charge = [&](LinkId link, uint32_t amount) {
        ++charged;
        if (!model_.blocks.IsBridge(link))
          cost_[link][lane] = std::min(kBarred, cost_[link][lane] + amount);
      };
      if (network.kind(risk) == RiskKind::kNode) {
        for (const Arc& arc : network.arcs(network.AsNode(risk)))
          charge(arc.link, price / 2);
      } else {
        for (const LinkId link : network.members(network.AsSrlg(risk)))
          charge(link, price);
      }
    }
  }
  for (size_t i = 0; i < pairs.size(); ++i) {
    tree.ForEachLink(pairs[i].source, pairs[i].target, [&](LinkId link) {
      if (!model_.blocks.IsBridge(link)) cost_[link][i] = kBarred;
    });
  }
  steps_ += 2 * pairs.size() + (model_.usable.size() + charged) / 8;
}

float PairBatcher::ScoreBackup(const Tree& tree, const NodePair& pair,
                               size_t lane, Weight working) {
  const SpineRisks& risks = *model_.risks;
  const Network& network = risks.network();
  // Only a backup with hundreds of spine links is beyond the fixed point.
  if (distance_[pair.target][lane] >= kBarred)
    return Down(static_cast<float>(working));
  const uint32_t bit = uint32_t{1} << lane;
  Weight shared = risks.weight(pair.source) + risks.weight(pair.target);
  Weight own = 0;
  const auto pay = [&](RiskId risk) {
    ((worked_[risk] & bit) != 0 ? shared : own) += network.weight(risk);
  };
  for (NodeId node = pair.target; node != pair.source;) {
    const Arc& back =
        *std::ranges::find_if(network.arcs(node), [&](const Arc& arc) {
          return distance_[arc.head][lane] + cost_[arc.link][lane] ==
                 distance_[node][lane];
        });
    (model_.blocks.IsBridge(back.link) ? shared : own) +=
        risks.weight(back.link, tree.Has(back.link));
    for (const SrlgId group : network.link(back.link).srlgs) {
      if ((paid_[group] & bit) == 0) pay(network.Risk(group));
      paid_.Write(group) |= bit;
    }
    node = back.head;
    if (node != pair.source) pay(network.Risk(node));
    steps_ += 1 + network.link(back.link).srlgs.size() / 8;
  }
  const float both = Down(static_cast<float>(std::max(0.0, working - shared))) *
                     Down(static_cast<float>(own));
  return both + (1 - both) * Down(static_cast<float>(shared));
}

}  // namespace nines
