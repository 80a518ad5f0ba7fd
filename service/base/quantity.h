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
  kRate,  // A capacity or a bandwidth; see rates.h.
  kTime,  // A date, whose unit is its zone.
};

}  // namespace nines
