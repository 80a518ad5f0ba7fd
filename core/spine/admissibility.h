// Whether every working path of a tree leaves a backup, without a search for
// each pair.
//
// A path leaves none exactly when some of its links, bridges aside, form a cut
// between its ends; and a cut parts the ends when the path crosses it an odd
// number of times. Cuts are the sets whose labels XOR to zero (cuts.h). So one
// walk over the tree from each leaf, which keeps a basis of the labels behind
// it and the parity of each basis vector, meets every such cut.
//
// A workspace for one thread.
#pragma once

#include <vector>

#include "core/graph/cuts.h"
#include "core/spine/tree.h"

namespace nines {

class Admissibility {
 public:
  explicit Admissibility(const CutLabels& labels) : labels_(labels) {}

  // Each of these says whether the paths that it names all leave a backup.

  // The paths that start at a node. The tree need not span.
  bool From(const Tree& tree, NodeId node);
  // The paths over one link of a rooted tree, which are all that a swap has
  // made. It may also notice a fault in a part of one.
  bool Through(const Tree& tree, LinkId link);
  // All paths of a rooted tree.
  bool Everywhere(const Tree& tree);

  // After a false answer from From or Everywhere: a path without a backup.
  NodeId blocked_start() const { return start_; }
  const Path& blocked_path() const { return path_; }
  // The tree links walked so far, as a measure of work.
  uint64_t steps() const { return steps_; }

 private:
  struct Vector {
    CutLabel label;
    int pivot;
    bool odd;
  };

  // Crosses an arc and walks every path that goes on from there. At each leaf,
  // `at_leaf` may walk further.
  template <class AtLeaf>
  bool Walk(const Tree& tree, const Arc& arc, const AtLeaf& at_leaf);

  const CutLabels& labels_;
  std::vector<Vector> basis_;
  Path path_;
  NodeId start_{};
  uint64_t steps_ = 0;
};

}  // namespace nines
