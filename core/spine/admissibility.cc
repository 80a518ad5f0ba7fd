#include "core/spine/admissibility.h"

#include <algorithm>

namespace nines {
namespace {

bool Done() { return true; }

}  // namespace

template <class AtLeaf>
bool Admissibility::Walk(const Tree& tree, const Arc& arc,
                         const AtLeaf& at_leaf) {
  ++steps_;
  path_.push_back(arc.link);
  const size_t rank = basis_.size();
  Vector vector = {labels_[arc.link], 0, true};
  if (vector.label.LowestBit() >= 0) {
    for (const Vector& other : basis_) {
      if (!vector.label.Has(other.pivot)) continue;
      vector.label ^= other.label;
      vector.odd = vector.odd != other.odd;
    }
    vector.pivot = vector.label.LowestBit();
    if (vector.pivot < 0 && vector.odd) return false;
    if (vector.pivot >= 0) basis_.push_back(vector);
  }
  const std::span<const Arc> onward = tree.arcs(arc.head);
  if (onward.size() == 1 && !at_leaf()) return false;
  for (const Arc& next : onward) {
    if (next.link != arc.link && !Walk(tree, next, at_leaf)) return false;
  }
  basis_.resize(rank);
  path_.pop_back();
  return true;
}

bool Admissibility::From(const Tree& tree, NodeId node) {
  basis_.clear();
  path_.clear();
  start_ = node;
  return std::ranges::all_of(
      tree.arcs(node), [&](const Arc& arc) { return Walk(tree, arc, Done); });
}

// A cut does not care in which order its links are met, so each half of a path
// is walked outwards from the link.
bool Admissibility::Through(const Tree& tree, LinkId link) {
  basis_.clear();
  path_.clear();
  NodeId near = tree.LowerEnd(link);
  NodeId far = tree.parent(near);
  if (2 * tree.Below(near).size() > tree.order().size()) std::swap(near, far);
  return Walk(tree, {near, link, 0}, [&] {
    return std::ranges::all_of(tree.arcs(far), [&](const Arc& arc) {
      return arc.link == link || Walk(tree, arc, Done);
    });
  });
}

bool Admissibility::Everywhere(const Tree& tree) {
  return std::ranges::all_of(tree.order(), [&](NodeId node) {
    return tree.arcs(node).size() > 1 || From(tree, node);
  });
}

}  // namespace nines
