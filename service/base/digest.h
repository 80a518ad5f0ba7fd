#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace nines {

// The 32 bytes of SHA-256.
std::string Digest(absl::string_view bytes);

}  // namespace nines
