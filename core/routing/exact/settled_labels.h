// The labels that a search has settled at each of its states. A hard search
// compares each new label with thousands of these, so what rules out most is
// kept side by side in memory. A workspace for one thread.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/model/probability.h"
#include "core/model/sparse_map.h"

namespace nines {

class SettledLabels {
 public:
  struct Entry {
    Weight weight;
    uint64_t visited;
    uint32_t label;
  };

  void Start(size_t state_count) {
    blocks_.Reset(state_count);
    entries_.clear();
  }
  void Add(uint32_t state, const Entry& entry) {
    Block& block = blocks_.Write(state);
    // A block's room is a power of two. A full one moves to the end.
    if ((block.size & (block.size - 1)) == 0) {
      const size_t begin = entries_.size();
      entries_.resize(begin + std::max<size_t>(1, 2 * size_t{block.size}));
      std::copy_n(&entries_[block.begin], block.size, &entries_[begin]);
      block.begin = static_cast<uint32_t>(begin);
    }
    entries_[block.begin + block.size++] = entry;
  }
  // The oldest first.
  std::span<const Entry> at(uint32_t state) const {
    return std::span(entries_).subspan(blocks_[state].begin,
                                       blocks_[state].size);
  }

 private:
  struct Block {
    uint32_t begin = 0;
    uint32_t size = 0;
  };

  SparseMap<uint32_t, Block> blocks_;
  std::vector<Entry> entries_;
};

}  // namespace nines
