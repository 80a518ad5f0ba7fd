// Signs that a file, in whatever format, does not say what its author meant.
#pragma once

#include "nines/v1/topology.pb.h"
#include "service/formats/notes.h"

namespace nines {

// The topology must be valid. The notes have the columns that were skipped.
void WarnOfImplausible(const v1::Topology& topology, bool parallels_are_meant,
                       Notes& notes);

}  // namespace nines
