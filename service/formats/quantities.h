// The one reader of quantities: numbers, and what is written in several parts,
// as angles, durations and rates are.
#pragma once

#include "service/formats/numbers.h"

namespace nines {

// What a cell does not say itself.
struct Notation {
  std::string_view unit{};
  // As for ParseNumber.
  char decimal_mark = 0;
};

// In the quantity's own unit. Takes 40°25'N, 1:30 and 1h 30min too.
// `hemispheres` are the letters that an angle may have, the positive one first.
absl::StatusOr<double> ParseQuantity(std::string_view text, Quantity quantity,
                                     const Notation& notation,
                                     std::string_view hemispheres = "NS");

// A capacity or a bandwidth, whose units have no common measure.
struct Rate {
  double amount;
  // As it was written; may be empty or unknown.
  std::string unit;
  // Whether the unit is from the notation.
  bool unit_from_outside = false;
};

// "2.5", "10G", "100 Mbit/s", "STM-16", "63 E1", "3xVC-12" or "2 x 10G".
absl::StatusOr<Rate> ParseRate(std::string_view text, const Notation& notation);

}  // namespace nines
