#pragma once

#include <random>
#include <string>

#include "absl/strings/str_cat.h"

namespace nines::internal {

// Hexadecimal digits that no other caller will pick.
inline std::string RandomId(int bits = 128) {
  thread_local std::random_device random;
  std::string id;
  for (int drawn = 0; drawn < bits; drawn += 32)
    absl::StrAppend(&id, absl::Hex(random(), absl::kZeroPad8));
  return id;
}

}  // namespace nines::internal
