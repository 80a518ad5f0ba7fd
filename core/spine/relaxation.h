// An easier problem than the best spine, whose answer bounds it from below. It
// is solved by degrees, and gives a true bound after every round.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "core/spine/link_choices.h"

namespace nines {

// A straight line that is nowhere above DownChance between two weights, since
// that is concave.
struct Chord {
  static Chord Between(Weight from, Weight to) {
    const double slope =
        std::exp(-from) * (to > from ? DownChance(to - from) / (to - from) : 1);
    return {slope, DownChance(from) - slope * from};
  }

  double slope;
  double at_zero;
};

class Relaxation {
 public:
  virtual ~Relaxation() = default;

  // A copy goes on from the same point, which suits a smaller family.
  virtual std::unique_ptr<Relaxation> Copy() const = 0;

  // Works for one round, and returns a bound for the family. It does not depend
  // on the number of threads. Nullopt if `control` interrupts.
  virtual std::optional<LinearBound> Improve(const LinkChoices& choices,
                                             const Control& control) = 0;

  // How far the link is in the relaxation's tree, from 0 to 1.
  virtual double Share(LinkId link) const = 0;
  // In proportion to the weight of the working paths over the link.
  virtual double Load(LinkId link) const = 0;

  // Of the last round, in about nanoseconds, but the same on every run.
  virtual uint64_t work() const = 0;
  virtual size_t bytes() const = 0;
};

}  // namespace nines
