// The units of lengths, times and probabilities, by the names that people
// write.
#pragma once

#include <optional>
#include <string_view>

#include "service/base/quantity.h"

namespace nines {

// Failures in a thousand million hours: the one unit that divides.
inline constexpr std::string_view kFit = "fit";

// What a unit is in the quantity's own; nullopt if it is not one of its units.
// For kFit, the hours between failures at 1 FIT.
std::optional<double> UnitFactor(Quantity quantity, std::string_view unit);
// Rates too.
bool IsUnitOf(Quantity quantity, std::string_view unit);
// Of any quantity.
bool IsUnit(std::string_view unit);
// "km"; empty if it has none.
const char* OwnUnit(Quantity quantity);

}  // namespace nines
