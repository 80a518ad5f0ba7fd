// What a value measures, which says what units it may be written in.
#pragma once

namespace nines {

enum class Quantity {
  kText,
  kNumber,
  kProbability,  // Or per cent.
  kDegrees,
  kKilometres,
  kHours,
  kMilliseconds,
};

}  // namespace nines
