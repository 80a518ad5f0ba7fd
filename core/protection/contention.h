// Demands that ask independently for one link's standbys.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/protection/dual.h"

namespace nines {

// Turns a distribution over the number of spare systems into that after one of
// them is taken with probability `chance`.
template <class Scalar>
void TakeOne(Scalar chance, std::vector<Scalar>& spare) {
  for (size_t left = 1; left < spare.size(); ++left) {
    spare[left - 1] += spare[left] * chance;
    spare[left] = spare[left] * (1 - chance);
  }
}

// The distribution over how many of `count` systems are up.
template <class Scalar>
std::vector<Scalar> SystemsUp(int count, Scalar down) {
  std::vector<Scalar> up(count + 1);
  up[0] = 1;
  for (int added = 1; added <= count; ++added) {
    for (int i = added; i > 0; --i)
      up[i] = up[i] * down + up[i - 1] * (1 - down);
    up[0] = up[0] * down;
  }
  return up;
}

// A workspace for one thread.
template <class Scalar>
class Contention {
 public:
  // For each of the `rivals`, sets `blocked` to the mean of `loss(spare,
  // others)`, where the others ask with their chances in `asks`. Takes time in
  // proportion to the rivals times the most that may well ask at once.
  template <class Loss>
  void Resolve(std::span<const uint32_t> rivals,
               const std::vector<Scalar>& asks,
               const std::vector<Scalar>& spare, Loss loss,
               std::vector<Scalar>& blocked) {
    if (rivals.empty()) return;
    double mean = 0;
    for (const uint32_t rival : rivals) mean += ValueOf(asks[rival]);
    // More are too unlikely to show in a double, and count as this many.
    const size_t width = std::min(
        rivals.size(),
        spare.size() + static_cast<size_t>(mean + 8 * std::sqrt(mean) + 6));
    // Row i holds the loss when so many have asked, and those after i may.
    later_.resize(rivals.size() * width);
    Scalar* row = &later_[later_.size() - width];
    for (size_t others = 0; others < width; ++others) {
      row[others] = 0;
      for (size_t up = 0; up < spare.size() && up <= others; ++up)
        row[others] += spare[up] * loss(up, others);
    }
    for (size_t i = rivals.size() - 1; i > 0; --i, row -= width) {
      const Scalar ask = asks[rivals[i]];
      Scalar* const above = row - width;
      for (size_t z = 0; z + 1 < width; ++z)
        above[z] = row[z] * (1 - ask) + row[z + 1] * ask;
      above[width - 1] = row[width - 1];
    }
    earlier_.assign(width, 0);
    earlier_[0] = 1;
    next_.resize(width);
    for (const uint32_t rival : rivals) {
      Scalar sum = 0;
      for (size_t z = 0; z < width; ++z) sum += earlier_[z] * row[z];
      blocked[rival] = sum;
      row += width;
      const Scalar ask = asks[rival];
      next_[0] = earlier_[0] * (1 - ask);
      for (size_t z = 1; z < width; ++z)
        next_[z] = earlier_[z] * (1 - ask) + earlier_[z - 1] * ask;
      next_[width - 1] += earlier_[width - 1] * ask;
      earlier_.swap(next_);
    }
  }

 private:
  std::vector<Scalar> later_;
  std::vector<Scalar> earlier_;
  std::vector<Scalar> next_;
};

}  // namespace nines
