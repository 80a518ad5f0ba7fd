// Probabilities for people to read.
#pragma once

#include <string>

namespace nines {

// "99.99953%": three digits past the nines, never rounded up.
std::string Percent(double unavailability);
// "4.71e-06".
std::string Scientific(double number);

}  // namespace nines
