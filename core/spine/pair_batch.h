// Estimates the objective for a batch of node pairs at once, to steer a search.
//
// Each pair is one lane of a vector. The working paths are masks over the
// tree's links, and the backups come from Bellman-Ford sweeps with those links
// barred, which is several times faster than a Dijkstra run for each pair.
// Weights are in fixed point, so the figures are good to about four digits:
// what is reported always comes from PairEvaluator. The widest vector
// instructions that the processor has are chosen at run time.
//
// A workspace for one thread.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/spine/spine_model.h"

namespace nines {

inline constexpr size_t kLanes = 32;

template <class T>
struct alignas(64) Lanes : std::array<T, kLanes> {};

class PairBatcher {
 public:
  explicit PairBatcher(const SpineModel& model);

  // The tree must be rooted and admissible, and there are 1 to kLanes pairs.
  // The lanes beyond them mean nothing.
  Lanes<float> Evaluate(const Tree& tree, std::span<const NodePair> pairs);
  uint64_t steps() const { return steps_; }

 private:
  void BarWorkingPaths(const Tree& tree, std::span<const NodePair> pairs,
                       Lanes<float>& own, Lanes<float>& shared);

  const SpineModel& model_;
  float unit_ = 0;  // The weight of 1 in fixed point.
  IdVector<LinkId, uint32_t> on_;
  IdVector<LinkId, uint32_t> off_;
  IdVector<LinkId, Lanes<uint32_t>> cost_;
  IdVector<NodeId, Lanes<uint32_t>> distance_;
  uint64_t steps_ = 0;
};

}  // namespace nines
