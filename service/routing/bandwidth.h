// Bandwidths in a topology's unit, and the constraints that bookings set.
#pragma once

#include "core/routing/query.h"
#include "service/topology/booked.h"

namespace nines {

inline bool AsksForBandwidth(const v1::RouteSpec& spec) {
  return spec.has_bandwidth() || !spec.bandwidth_unit().empty();
}

// What each path of the request takes of a link's capacity.
absl::StatusOr<double> ChargeOf(const v1::RouteSpec& spec,
                                const v1::Topology& topology);

// A sum of charges may be off by this share, so that 63 VC-12 fill a VC-4.
inline constexpr double kLoadRounding = 1e-9;

inline bool Holds(const v1::Link& link, double load) {
  return !link.has_capacity() || load <= link.capacity() * (1 + kLoadRounding);
}

// Adds the query's `room` for its bandwidth, and its `excluded` for its
// diversity.
absl::Status AddBookedConstraints(const Snapshot& snapshot,
                                  const v1::RouteSpec& spec,
                                  const Booked& booked, RouteQuery& query);

// Excludes from the query what it may not share with a reservation.
void KeepApart(const Snapshot& snapshot, const v1::Reservation& other,
               const v1::Disjointness& level, RouteQuery& query);

}  // namespace nines
