// The spread SRLGs that a path has paid for, however many the network has. Each
// set is a list, and shares its tail with the set that it grew from, so a label
// of a search holds one in a few bytes. A workspace for one thread.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "core/model/ids.h"
#include "core/model/probability.h"

namespace nines {

class PaidSrlgs {
 public:
  // Named by its newest entry, which comes after all its others.
  using Set = uint32_t;
  static constexpr Set kEmpty = 0;

  void Start(size_t risk_count) {
    entries_.resize(1);
    if (marks_.size() < risk_count) marks_.resize(risk_count);
  }
  // `set` must not hold the SRLG.
  Set With(Set set, RiskId srlg, Weight price) {
    entries_.push_back({price, entries_[set].total + price, srlg, set});
    return static_cast<Set>(entries_.size() - 1);
  }
  Set newest() const { return static_cast<Set>(entries_.size() - 1); }
  void DropAfter(Set set) { entries_.resize(set + 1); }
  Weight price(Set set) const { return entries_[set].total; }

  // Contains then answers for this set, until the next Open.
  void Open(Set set) {
    ++open_;
    for (; set != kEmpty; set = entries_[set].rest) {
      marks_[entries_[set].srlg].open = open_;
      ++steps_;
    }
  }
  bool Contains(RiskId srlg) const { return marks_[srlg].open == open_; }

  // Whether what `b` holds and `a` does not costs at most `most`.
  bool LacksAtMost(Set a, Set b, Weight most) {
    if (a == b || price(b) <= most) return true;
    if (price(b) - price(a) > most) return false;
    ++compared_;
    Set common = b;
    while (a != common) {
      ++steps_;
      if (a < common) {
        common = entries_[common].rest;
      } else {
        marks_[entries_[a].srlg].compared = compared_;
        a = entries_[a].rest;
      }
    }
    for (; b != common && most >= 0; b = entries_[b].rest) {
      if (marks_[entries_[b].srlg].compared != compared_)
        most -= entries_[b].price;
    }
    return most >= 0;
  }

  // Entries visited since the last call.
  uint64_t TakeSteps() { return std::exchange(steps_, 0); }

 private:
  struct Entry {
    Weight price = 0;
    Weight total = 0;  // With the rest.
    RiskId srlg{};
    Set rest = kEmpty;
  };
  struct Marks {
    uint64_t open = 0;
    uint64_t compared = 0;
  };

  std::vector<Entry> entries_;
  IdVector<RiskId, Marks> marks_;
  uint64_t open_ = 0;
  uint64_t compared_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace nines
