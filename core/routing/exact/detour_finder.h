// A light path whose delay lies in a window, quickly and without a proof.
//
// Grow a tree of lightest paths from the source, and one from the destinations.
// Every link then gives a path: along the first tree, over the link, and along
// the second. Its weight and delay are known at once, so two shortest-path runs
// try as many paths as there are links. Noise on the weights gives other trees,
// and so other delays. Where all are too fast, the trees are grown again along
// a slow one, which adds another detour to it. It knows nothing of via nodes.
#pragma once

#include <random>

#include "core/routing/exact/path_context.h"

namespace nines {

class DetourFinder {
 public:
  explicit DetourFinder(PathContext& context) : context_(context) {}

  // For each request, so that its answer repeats.
  void Start() { random_.seed(); }
  // From 0 to 1.
  double Draw() {
    return static_cast<double>(random_()) / std::minstd_rand::max();
  }

  // Under the context's surcharges. With `noise` 1, a link's weight may be off
  // by a factor of e either way. The path is one that the rules allow.
  bool Find(double min_delay_ms, double max_delay_ms, double noise, Path& path);

 private:
  struct Tree {
    Dijkstra dijkstra;
    // Without noise, from its root.
    IdVector<NodeId, Weight> weight;
    IdVector<NodeId, double> delay_ms;
  };
  struct Detour {
    Weight weight;
    NodeId tail;
    LinkId link;
  };

  void PriceLinks(double noise);
  void Grow(std::span<const NodeId> roots, Tree& tree);
  // The lightest of the trees' paths in a window, or one that is `slow` for its
  // weight.
  bool Choose(double min_delay_ms, double max_delay_ms, bool slow, Path& path);
  bool Trace(const Detour& detour, Path& path);

  PathContext& context_;
  std::minstd_rand random_;

  IdVector<LinkId, Weight> price_;
  IdVector<LinkId, double> noisy_;
  Tree outward_;
  Tree homeward_;
  std::vector<Detour> detours_;
  SparseMap<NodeId, int> visits_;
};

}  // namespace nines
