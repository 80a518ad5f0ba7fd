// Quick random draws.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

namespace nines {

class RandomStream {
 public:
  // Streams with different arguments are independent.
  RandomStream(uint64_t seed, uint64_t stream) {
    std::seed_seq sequence = {seed & UINT32_MAX, seed >> 32,
                              stream & UINT32_MAX, stream >> 32};
    engine_.seed(sequence);
  }

  // Above 0 and below 1.
  double Unit() {
    return (static_cast<double>(engine_() >> 12) + 0.5) * 0x1p-52;
  }
  double Exponential() { return -std::log(Unit()); }
  size_t Below(size_t count) {
    return static_cast<size_t>(Unit() * static_cast<double>(count));
  }
  template <class T>
  void Shuffle(std::vector<T>& items) {
    for (size_t i = items.size(); i > 1; --i)
      std::swap(items[i - 1], items[Below(i)]);
  }

 private:
  std::mt19937_64 engine_;
};

// Draws an index by its weight, in constant time (Walker's alias method).
class WeightedDraw {
 public:
  explicit WeightedDraw(std::span<const double> weights) {
    for (const double weight : weights) total_ += weight;
    std::vector<uint32_t> light;
    std::vector<uint32_t> heavy;
    for (uint32_t i = 0; i < weights.size(); ++i) {
      cells_.push_back(
          {weights[i] / total_ * static_cast<double>(weights.size()), i});
      (cells_[i].keep < 1 ? light : heavy).push_back(i);
    }
    while (!light.empty() && !heavy.empty()) {
      Cell& small = cells_[light.back()];
      light.pop_back();
      small.other = heavy.back();
      if ((cells_[small.other].keep -= 1 - small.keep) >= 1) continue;
      heavy.pop_back();
      light.push_back(small.other);
    }
  }

  double total() const { return total_; }
  uint32_t operator()(RandomStream& random) const {
    const double place = random.Unit() * static_cast<double>(cells_.size());
    const auto index = static_cast<uint32_t>(place);
    return place - index < cells_[index].keep ? index : cells_[index].other;
  }

 private:
  struct Cell {
    double keep;
    uint32_t other;
  };

  double total_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace nines
