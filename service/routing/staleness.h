// Routing on the last revision that a replica holds, while its store is away.
// One object serves one call.
#pragma once

#include "service/topology/booked.h"
#include "service/topology/catalog.h"

namespace nines {

class Staleness {
 public:
  // As Catalog::Resolve, but stale if need be, where the reference allows that
  // and none of the requests depends on bookings.
  absl::StatusOr<SnapshotPtr> Resolve(Catalog& catalog,
                                      const v1::TopologyRef& reference,
                                      RouteSpecs specs);
  // Marks an answer, if that snapshot was stale.
  v1::Route Marked(v1::Route route) const;

 private:
  std::optional<double> seconds_;
  std::string warning_;
};

}  // namespace nines
