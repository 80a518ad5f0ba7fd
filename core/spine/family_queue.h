// The families of trees that wait for their turn, the lowest bound first, in
// bounded memory.
#pragma once

#include <map>
#include <memory>
#include <utility>

#include "core/spine/relaxation.h"

namespace nines {

struct Family {
  LinkChoices choices;
  double bound = 0;
  // Where its next round starts. Any start gives a true bound.
  std::shared_ptr<const Relaxation> start;
  // Of its own rounds: how many there were, how many of the latest were slow,
  // and the bound that the last one gave.
  int rounds = 0;
  int slow_rounds = 0;
  double last_value = -kInfinity;
};

class FamilyQueue {
 public:
  // The families whose turn is furthest off give up their starts to save
  // memory. They get the latest that was pushed instead, which costs them
  // rounds.
  explicit FamilyQueue(size_t max_start_bytes = size_t{128} << 20)
      : max_start_bytes_(max_start_bytes) {}

  void Push(Family family);
  Family Pop();
  void DropAbove(double cutoff);

  bool empty() const { return families_.empty(); }
  // The search should end, though a few more may be pushed.
  bool full() const;
  double least_bound() const { return families_.begin()->first.first; }

 private:
  // A bound, and the order of arrival.
  using Turn = std::pair<double, uint64_t>;

  std::shared_ptr<const Relaxation> TakeStart(Turn turn);

  size_t max_start_bytes_;
  std::map<Turn, Family> families_;  // Without their starts.
  std::map<Turn, std::shared_ptr<const Relaxation>> starts_;
  std::map<const Relaxation*, int> holders_;  // Siblings have one start.
  std::shared_ptr<const Relaxation> latest_;
  size_t start_bytes_ = 0;
  uint64_t arrivals_ = 0;
};

}  // namespace nines
