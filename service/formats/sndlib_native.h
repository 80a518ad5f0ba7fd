// SNDlib's native network format. Capacities are not read: the files give
// modules that could be bought, not what is there.
#pragma once

#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

bool IsSndlibNative(const Text& text);

absl::Status ReadSndlibNative(const Text& text, Draft& draft);

}  // namespace nines
