// Keeps the ids of links from one revision to the next, with regard to what is
// booked on them.
#pragma once

#include "service/circuits/ledger.h"

namespace nines {

// Renames the topology's numbered links. Returns the old links that it has
// matched by a guess, which is made only for those that nothing depends on.
// With a booking on one, or in a sync a cut, it refuses; or if forced, takes
// the link for removed.
absl::StatusOr<Ids> KeepLinkIds(Ledger& ledger, Catalog& catalog,
                                const TopologyChange& change,
                                const Snapshot& before, v1::Topology& topology,
                                v1::PatchTopologyResponse& report);

// For a topology that brings its own ids.
absl::Status WarnOfSwappedIds(Ledger& ledger, const Snapshot& before,
                              const v1::Topology& topology,
                              v1::PatchTopologyResponse& report);

// Those of the links that a reservation uses.
absl::StatusOr<Ids> BookedAmong(Books& books, const Ids& links);

}  // namespace nines
