// A family of spanning trees, given by the links that are decided to be in or
// out, and what a bound that is linear in a tree's links says about it.
#pragma once

#include <cstdint>
#include <vector>

#include "core/spine/spine_model.h"

namespace nines {

enum class LinkChoice : uint8_t { kOpen, kIn, kOut };
using LinkChoices = IdVector<LinkId, LinkChoice>;

// No admissible tree of a family is lower in the objective than the constant
// plus the costs of its links. Both may be negative.
struct LinearBound {
  double constant = 0;
  IdVector<LinkId, double> costs;
};

// The family of all trees: bridges are in, and unusable links out.
LinkChoices AllTreeChoices(const SpineModel& model);

// Puts out each open link that, with the links that are in, would close a cycle
// or a path without a backup. False if those links do so by themselves.
bool DropImpossibleLinks(const SpineModel& model, LinkChoices& choices);

// The tree of a family that a linear bound rates lowest: a minimum spanning
// tree. Its value therefore bounds the whole family.
struct LowestTree {
  double value = kInfinity;  // Infinite if the family is empty.
  std::vector<LinkId> links{};
};
LowestTree FindLowestTree(const Network& network, const LinearBound& bound,
                          const LinkChoices& choices);

// Decides each open link whose other choice would lift the bound above
// `cutoff`. The cheapest tree that differs from `cheapest` in a given link is
// one swap away from it, so trying every swap is enough.
void DecideCostlyLinks(const Network& network, const LinearBound& bound,
                       const LowestTree& cheapest, double cutoff,
                       LinkChoices& choices);

}  // namespace nines
