#include "core/model/probability.h"

#include <array>
#include <charconv>
#include <cstdint>

namespace nines {

Unavailability Unavailability::FromAvailability(double availability) {
  if (!(availability >= 0.5 && availability < 1)) {
    return Unavailability(1 - availability);
  }
  // The shortest decimal that reads back as `availability`: "0.", then at most
  // 17 digits, which an integer subtracts from 1 without error.
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(),
                                  availability, std::chars_format::fixed)
                        .ptr;
  uint64_t digits = 0;
  uint64_t one = 1;
  for (const char* digit = text.data() + 2; digit < end; ++digit) {
    digits = digits * 10 + static_cast<uint64_t>(*digit - '0');
    one *= 10;
  }
  return Unavailability(static_cast<double>(one - digits) /
                        static_cast<double>(one));
}

}  // namespace nines
