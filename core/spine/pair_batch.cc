#include "core/spine/pair_batch.h"

#include <algorithm>

#include "core/spine/vectorised.h"

namespace nines {
namespace {

// A backup's weight stays below the first, which is also the penalty for a
// spine link; and two of the second still add up without overflow.
constexpr uint32_t kWeightRange = uint32_t{1} << 22;
constexpr uint32_t kBarred = uint32_t{1} << 30;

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
  for (const LinkId link : model.usable)
    weights.push_back(std::max(problem.on[link], problem.off[link]));
  std::ranges::sort(weights, std::greater());
  Weight heaviest_path = 1e-30;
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

Lanes<float> PairBatcher::Evaluate(const Tree& tree,
                                   std::span<const NodePair> pairs) {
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
  for (Lanes<uint32_t>& distance : distance_) distance.fill(kBarred);
  for (size_t i = 0; i < pairs.size(); ++i) distance_[pairs[i].source][i] = 0;
  // In the tree's order, a sweep carries a distance along any stretch of the
  // tree.
  for (bool backwards = true; Sweep(model_.network, tree.order(), backwards,
                                    cost_.data(), distance_.data());
       backwards = !backwards) {
    steps_ += 1 + model_.usable.size() / 8;
  }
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

}  // namespace nines
