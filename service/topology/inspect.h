// A topology's size, weak points and assumptions.
#pragma once

#include "service/topology/snapshot.h"

namespace nines {

v1::Inspection Inspect(const Snapshot& snapshot);

}  // namespace nines
