// Whether a query has too few paths to choose from. The exact search would find
// that too, but only after trying every way for them to share their SRLGs.
#pragma once

#include "core/routing/exact/path_context.h"

namespace nines {

// True only if listing all paths that the rules allow, within a few thousand
// steps, finds fewer than the request needs beside its fixed ones, or too few
// whose delays agree.
bool HasTooFewPaths(PathContext& context);

}  // namespace nines
