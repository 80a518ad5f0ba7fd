// The Graph Modelling Language, as the Internet Topology Zoo and NetworkX write
// it. Links between the same nodes stay apart whether or not the file declares
// a multigraph.
#pragma once

#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

bool IsGml(const Text& text);

absl::Status ReadGml(const Text& text, Draft& draft);

}  // namespace nines
