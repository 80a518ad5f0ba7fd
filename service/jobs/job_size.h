// How large a valid job is, before it runs.
#pragma once

#include <cstdint>

#include "nines/v1/jobs.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

// From the caps on its searches and tables, and the size of its answer. No
// bound.
int64_t EstimatedJobBytes(const Snapshot& snapshot, const v1::JobSpec& spec);

// Into how many parts it is worth dividing among several servers.
int64_t PartsWorthMaking(const Snapshot& snapshot, const v1::JobSpec& spec);

}  // namespace nines
