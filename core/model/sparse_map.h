// A dense array that remembers which entries were written, so that clearing
// costs only as much as was used.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/ids.h"

namespace nines {

template <class Id, class T>
class SparseMap {
 public:
  // Empties the map and admits ids below `size`.
  void Reset(size_t size) {
    Clear();
    if (values_.size() >= size) return;
    values_.resize(size);
    written_.resize(size);
    keys_.resize(size + 1);
  }
  void Clear() {
    for (const Id id : keys()) {
      values_[id] = T{};
      written_[id] = Flag::kNo;
    }
    count_ = 0;
  }
  // T{} for an entry never written.
  const T& operator[](Id id) const { return values_[id]; }
  T& Write(Id id) {
    keys_[count_] = id;
    count_ += written_[id] == Flag::kNo ? 1 : 0;
    written_[id] = Flag::kYes;
    return values_[id];
  }
  bool contains(Id id) const { return written_[id] == Flag::kYes; }
  // In the order first written.
  std::span<const Id> keys() const { return {keys_.data(), count_}; }

 private:
  // Not a character type, whose stores could alias the other members.
  enum class Flag : uint8_t { kNo, kYes };

  IdVector<Id, T> values_;
  IdVector<Id, Flag> written_;
  std::vector<Id> keys_;
  size_t count_ = 0;
};

}  // namespace nines
