// Two shortest-path searches at once, each under its own surcharges, for when
// those are so high that A* would visit most of the network anyway.
//
// Put the nodes in a row. A *sweep* relaxes every arc that points one way along
// the row, in the row's order. Sweeps go there and back until one changes
// nothing; every arc is then relaxed, so the distances are exact (Yen's form of
// the Bellman-Ford method). A path takes as many sweeps as it has turns in the
// row, and they are few if the row is the order in which one such search
// reached the nodes. A sweep needs no heap and no branch, and each search is
// one lane of the processor's vector instructions.
//
// Only for paths that pay for nothing but links and nodes, and have no via node
// or limit. A workspace for one thread.
#pragma once

#include <array>
#include <vector>

#include "core/routing/exact/path_context.h"

namespace nines {

class TwinSweep {
 public:
  explicit TwinSweep(PathContext& context) : context_(context) {}

  // Takes the row from the surcharges now in force. For each request.
  void Arrange();
  // Gives a lane the surcharges now in force, for the next run.
  void Load(int lane, Weight max_weight);
  // False if it took too many sweeps.
  bool Run();
  // After a run that succeeded. `path` is unspecified unless one is found.
  FoundPath Trace(int lane, Path& path);

 private:
  using Lanes = double __attribute__((vector_size(2 * sizeof(double))));
  // Between two places in the row.
  struct Hop {
    uint32_t from;
    uint32_t to;
  };

  // Of the arc that crosses `link` from `tail` to `head`, in `slots_`.
  static uint32_t Direction(LinkId link, NodeId tail, NodeId head) {
    return 2 * Index(link) + (tail < head ? 0 : 1);
  }
  void AddArcs(NodeId tail, bool forward);
  void Add(uint32_t slot, int lane, Weight amount);
  bool Sweep(size_t begin, size_t end);

  PathContext& context_;
  std::vector<NodeId> row_;
  IdVector<NodeId, uint32_t> place_;
  // Slot 0 stands for the arcs that no path takes. Then come those that point
  // forward, and from `first_back_` the others.
  std::vector<Hop> hops_;
  size_t first_back_ = 0;
  std::vector<uint32_t> slots_;
  // What an arc adds to the least weight of a whole path, as in A*.
  std::vector<Weight> base_;
  std::vector<Lanes> costs_;
  std::array<std::vector<uint32_t>, 2> surcharged_;
  Lanes start_{};
  Lanes limit_{};
  std::vector<Lanes> distance_;
};

}  // namespace nines
