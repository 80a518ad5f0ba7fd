// Distinct index types, and a vector that accepts only its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace nines {

enum class NodeId : uint32_t {};
enum class LinkId : uint32_t {};
enum class SrlgId : uint32_t {};
// A link, a node or an SRLG: anything that fails.
enum class RiskId : uint32_t {};

template <class Id>
constexpr Id kNone = static_cast<Id>(UINT32_MAX);

template <class Id>
constexpr uint32_t Index(Id id) {
  return static_cast<uint32_t>(id);
}

// The ids 0 to count - 1, for a range-based loop.
template <class Id>
class IdRange {
 public:
  struct Iterator {
    uint32_t index;
    Id operator*() const { return static_cast<Id>(index); }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };
  explicit IdRange(size_t count) : count_(static_cast<uint32_t>(count)) {}
  Iterator begin() const { return {0}; }
  Iterator end() const { return {count_}; }

 private:
  uint32_t count_;
};

template <class Id, class T>
class IdVector : public std::vector<T> {
 public:
  using std::vector<T>::vector;
  T& operator[](Id id) { return std::vector<T>::operator[](Index(id)); }
  const T& operator[](Id id) const {
    return std::vector<T>::operator[](Index(id));
  }
  IdRange<Id> ids() const { return IdRange<Id>(this->size()); }
};

// A path is its links, in order from the source.
using Path = std::vector<LinkId>;

}  // namespace nines
