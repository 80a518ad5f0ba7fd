// SNDlib's native network format. A link's capacity is what is installed;
// the modules that could be bought are not read.
#pragma once

#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

bool IsSndlibNative(const Text& text);

absl::Status ReadSndlibNative(const Text& text, Draft& draft);

// For either of SNDlib's formats. Zero says that a planner is yet to choose.
void SetInstalledCapacity(double capacity, v1::Link& link, Draft& draft);
void FinishSndlib(Draft& draft);

}  // namespace nines
