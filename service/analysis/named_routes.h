// The routes that an analysis is about, and what it must know of them.
#pragma once

#include <set>

#include "nines/v1/analysis.pb.h"
#include "nines/v1/reservations.pb.h"
#include "service/routing/route_request.h"

namespace nines {

using NamedRoutes = google::protobuf::RepeatedPtrField<v1::NamedRoute>;

// The spec's δ, however it is given.
std::optional<double> AvailabilityOf(const v1::RouteSpec& spec);
// A route that was found, as "Madrid to Sevilla".
v1::NamedRoute Named(const v1::Route& route,
                     std::optional<double> availability);

absl::StatusOr<GivenRoute> ParseNamedRoute(const Snapshot& snapshot,
                                           const v1::NamedRoute& route);
// What is left of a reservation's paths on the topology as it is.
absl::StatusOr<GivenRoute> StandingRoute(const Snapshot& snapshot,
                                         const v1::Reservation& reservation);

// 1 - δ of a message with an optional `availability`; nullopt without one.
template <class Message>
absl::StatusOr<std::optional<double>> AllowedShare(const Message& message) {
  if (!message.has_availability()) return std::nullopt;
  absl::Status status =
      CheckProbability("availability", message.availability());
  if (!status.ok()) return status;
  return Unavailability::FromAvailability(message.availability()).value();
}

// Repair times, with the topology's default for the risks that have none.
class RepairTimes {
 public:
  explicit RepairTimes(const Snapshot& snapshot);

  // Above zero.
  double Hours(RiskId risk);
  // The snapshot's, and one about the defaults that Hours has given.
  std::vector<std::string> Warnings() const;

 private:
  const Snapshot& snapshot_;
  double default_hours_;
  std::set<RiskId> assumed_;
};

// The topology's, unless that is zero.
double DefaultRepairHours(const Snapshot& snapshot);

}  // namespace nines
