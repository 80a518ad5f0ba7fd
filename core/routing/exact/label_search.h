// The best single path where one number a node is not enough: with SRLGs, which
// a path pays for once, via nodes, or limits on hops, length and delay.
//
// A* over labels. One label dominates another at the same node when it is no
// worse in any measure in force, even after paying for the SRLGs that the other
// has behind it. Exact; exponential in the worst case, so it heeds the meter. A
// search that takes long starts again with a better bound on what remains
// (path_guide.h).
//
// Via nodes can make the best walk repeat a node. Such nodes are then tracked
// in the labels and the search repeated (decremental state-space relaxation).
// A least delay rules dominance out, and simple paths are listed instead: best
// first while they are few, and then depth first, which needs no memory, under
// a limit on the weight that rises until it lets one through. The cheapest path
// is listed best first throughout.
#pragma once

#include <cstdint>
#include <vector>

#include "core/routing/exact/paid_srlgs.h"
#include "core/routing/exact/path_guide.h"
#include "core/routing/exact/settled_labels.h"

namespace nines {

class LabelSearch {
 public:
  LabelSearch(PathContext& context, ViaFlow& flow)
      : context_(context), guide_(context, flow) {}

  FoundPath Find(const PathTerms& terms, Path& path);

 private:
  static constexpr uint32_t kNoLabel = UINT32_MAX;

  struct Label {
    Weight weight = 0;
    // Of the SRLGs of `link` that meet at `node`: the most that arriving this
    // way can save on the next link.
    Weight credit = 0;
    Weight tolls = 0;      // See PathGuide.
    uint64_t visited = 0;  // Among the nodes found to repeat.
    PaidSrlgs::Set paid = PaidSrlgs::kEmpty;
    NodeId node{};
    LinkId link = kNone<LinkId>;
    uint32_t stage = 0;
    uint32_t parent = kNoLabel;
    PathMeasures measures{};
  };
  struct Entry {
    double key;
    uint32_t label;
    // Depth first: how many labels there were with it and its siblings, and the
    // newest set of SRLGs.
    uint32_t labels_then = 0;
    PaidSrlgs::Set paid_then = 0;
    bool operator<(const Entry& other) const { return key > other.key; }
  };

  FoundPath RunUntilSimple(Path& path);
  bool Guide();
  FoundPath Run(Path& path);
  void Begin();
  void Trace(uint32_t label, Path& path) const;
  void Expand(uint32_t id);
  // No path weighs less than `least`.
  FoundPath Deepen(Weight least, Path& path);
  FoundPath Dive(Weight least, Path& path);

  void Extend(uint32_t from, const Label& label, const Arc& arc);
  bool Advance(uint32_t from, Label& next) const;
  void PaySrlgs(const Label& from, Label& next);
  bool WithinLimits(const Label& label) const;
  bool Dominates(const Label& a, const Label& b);
  bool Dominated(const Label& label);
  bool Passed(uint32_t label, NodeId node) const;
  bool Push(const Label& label);
  bool TrackRepeatedNodes(const Path& path);
  uint32_t StateOf(const Label& label) const;

  PathContext& context_;
  PathGuide guide_;
  PathTerms terms_;
  // Whether the guide's tables apply: the first, and that for a least delay.
  bool guided_ = false;
  bool slow_ = false;
  bool measured_ = false;
  bool listing_ = false;
  bool depth_first_ = false;
  // The least weight that `max_weight` has turned away.
  Weight least_too_heavy_ = kInfinity;
  // Whether the next node is ever restricted by the nodes before it.
  bool ordered_ = false;
  bool srlgs_ = false;
  PaidSrlgs paid_;
  // Work that is not on the meter yet.
  uint64_t looks_ = 0;
  std::vector<Label> labels_;
  std::vector<Entry> heap_;
  SettledLabels settled_;
  SparseMap<NodeId, uint64_t> node_bit_;
  SparseMap<NodeId, int> visits_;
};

}  // namespace nines
