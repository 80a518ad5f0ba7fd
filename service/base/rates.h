// The units of capacities and bandwidths: bit rates, and SDH containers.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nines {

struct RateUnit {
  // In VC-12 slots for an SDH unit, and otherwise in Mbit/s.
  double size;
  bool sdh;
  // The usual unit to count it in: "Gbit/s" for "G", "VC-4" for "STM-16".
  const char* counted_in;
};

std::optional<RateUnit> FindRateUnit(std::string_view name);
// Whether they differ at most in letter case, spaces and dashes.
bool SameRateName(std::string_view a, std::string_view b);
// A container counts as its share of the line rate, overhead included.
double ConvertRate(double amount, const RateUnit& from, const RateUnit& to);

}  // namespace nines
