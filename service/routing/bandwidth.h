// Bandwidths in a topology's unit, and what reservations have booked.
#pragma once

#include <map>
#include <span>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/routing/query.h"
#include "nines/v1/reservations.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

// As much of a topology's reservations as some requests need.
struct Booked {
  // By link id, in the topology's unit.
  absl::flat_hash_map<std::string, double> loads;
  std::map<std::string, v1::Reservation> reservations;

  double LoadOn(const std::string& link) const {
    const auto found = loads.find(link);
    return found == loads.end() ? 0 : found->second;
  }
};

using RouteSpecs = std::span<const v1::RouteSpec* const>;

// Where searches learn what is booked.
class Bookings {
 public:
  virtual ~Bookings() = default;
  // What these requests need to know. Reads nothing if that is nothing.
  virtual absl::StatusOr<Booked> BookedFor(const Snapshot& snapshot,
                                           RouteSpecs specs) = 0;
};

inline bool AsksForBandwidth(const v1::RouteSpec& spec) {
  return spec.has_bandwidth() || !spec.bandwidth_unit().empty();
}

// What each path of the request takes of a link's capacity.
absl::StatusOr<double> ChargeOf(const v1::RouteSpec& spec,
                                const v1::Topology& topology);

// Whether a link holds a load, up to the rounding of sums: 63 VC-12 fill a
// VC-4.
inline bool Holds(const v1::Link& link, double load) {
  return !link.has_capacity() || load <= link.capacity() * (1 + 1e-9);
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
