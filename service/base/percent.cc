#include "service/base/percent.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace nines {

std::string Percent(double unavailability) {
  if (unavailability <= 0) return "100%";
  if (unavailability < 1e-13)
    return "100% less " + Scientific(100 * unavailability) + "%";
  const int decimals = std::max(
      1, static_cast<int>(std::ceil(-std::log10(unavailability) - 1e-9)));
  int64_t whole = 100;
  for (int i = 0; i < decimals; ++i) whole *= 10;
  const int64_t up =
      whole - std::llround(std::ceil(
                  unavailability * static_cast<double>(whole) - 1e-6));
  std::string text = absl::StrFormat("%d.%0*d", up / (whole / 100), decimals,
                                     up % (whole / 100));
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text + "%";
}

std::string Scientific(double number) {
  return absl::StrFormat("%.3e", number);
}

}  // namespace nines
