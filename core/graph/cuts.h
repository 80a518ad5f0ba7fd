// Which sets of links split the network.
//
// Give each link outside a spanning forest a label of 256 bits, and each link
// in it the XOR of the labels of the links that bypass it. Some of a set's
// links form a cut exactly when their labels XOR to zero. With up to 256 links
// outside the forest each has a bit of its own, and the test is exact. With
// more the labels are random (Pritchard and Thurimella's cycle space sampling),
// and a set is wrongly taken for a cut with a chance of about 2^(size - 256).
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "core/model/network.h"

namespace nines {

struct CutLabel {
  std::array<uint64_t, 4> words{};

  void operator^=(const CutLabel& other) {
    for (size_t i = 0; i < words.size(); ++i) words[i] ^= other.words[i];
  }
  bool Has(int bit) const { return (words[bit / 64] >> bit % 64 & 1) != 0; }
  // Negative for the zero label, which is a bridge's.
  int LowestBit() const {
    for (int i = 0; i < 4; ++i) {
      if (words[i] != 0) return 64 * i + std::countr_zero(words[i]);
    }
    return -1;
  }
};

class CutLabels {
 public:
  // Of the usable links. Linear time; the labels are the same on every run.
  explicit CutLabels(const Network& network);

  const CutLabel& operator[](LinkId link) const { return labels_[link]; }
  bool exact() const { return exact_; }

  // Whether taking these usable links out leaves more components. Quadratic in
  // their number up to 64; beyond that, one exact pass over the network.
  bool Splits(std::span<const LinkId> links) const;

 private:
  const Network& network_;
  IdVector<LinkId, CutLabel> labels_;
  bool exact_ = true;
};

std::vector<SrlgId> SplittingSrlgs(const Network& network);

}  // namespace nines
