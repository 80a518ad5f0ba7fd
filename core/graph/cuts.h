// Which sets of links split the network.
//
// Give each link outside a spanning forest a random 128-bit label, and each
// link in it the XOR of the labels of the links that bypass it (Pritchard and
// Thurimella's cycle space sampling). Some of a set's links form a cut exactly
// when their labels XOR to zero, but for a chance of about 2^(size - 128).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/network.h"

namespace nines {

class CutLabels {
 public:
  // Of the usable links. Linear time; the labels are the same on every run.
  explicit CutLabels(const Network& network);

  // Whether taking these usable links out leaves more components. Quadratic in
  // their number up to 64; beyond that, one exact pass over the network.
  bool Splits(std::span<const LinkId> links) const;

 private:
  using Label = unsigned __int128;

  const Network& network_;
  IdVector<LinkId, Label> labels_;
};

std::vector<SrlgId> SplittingSrlgs(const Network& network);

}  // namespace nines
