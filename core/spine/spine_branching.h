// Branch and bound over a spine's links.
//
// The trees are divided into families by putting one link in or out. Each
// family has a bound from a relaxation, and the one with the lowest is worked
// on next, so the least bound of those left holds for every tree that could
// beat the best. A family is dropped only when its bound is above the best and
// its ties, or when its one tree has been offered. If none is left, the best
// tree is proven.
#pragma once

#include <memory>
#include <vector>

#include "core/spine/family_queue.h"

namespace nines {

// The relaxation that suits the objective. Null for the worst pair, and where
// it would take too much memory.
std::unique_ptr<Relaxation> RelaxSpine(const SpineModel& model);

class SpineBranching {
 public:
  SpineBranching(const SpineModel& model,
                 std::unique_ptr<Relaxation> relaxation, BestSpine& best);

  // Raises the bound in `best`, and offers it the trees met on the way, until
  // `control` interrupts or about `max_work` is done. Another call goes on from
  // there. Unless interrupted, the outcome does not depend on the threads.
  //
  // Returns whether no family is left. `control` must interrupt no later than
  // the one that `best` has.
  bool Run(const Control& control, uint64_t max_work);

 private:
  // What a round on a family gives.
  struct Round {
    std::vector<Family> families{};  // They hold every tree that still matters.
    std::vector<LinkId> tree{};      // One to offer, if any.
    uint64_t work = 0;
  };

  std::vector<Round> WorkOnLowest(const Control& control);
  Round WorkOn(Family family, const Control& control) const;
  LinkId MostDoubtful(const Relaxation& relaxation,
                      const LinkChoices& choices) const;

  const SpineModel& model_;
  BestSpine& best_;
  FamilyQueue waiting_;
  uint64_t rounds_ = 0;
};

}  // namespace nines
