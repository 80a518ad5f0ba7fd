// What reservations have booked of a topology.
#pragma once

#include <map>
#include <span>
#include <string>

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

}  // namespace nines
