#include "service/analysis/named_routes.h"

#include "service/base/status.h"
#include "service/circuits/circuit_set.h"

namespace nines {
namespace {

// Keeps every rate finite.
constexpr double kShortestRepairHours = 1e-9;

}  // namespace

std::optional<double> AvailabilityOf(const v1::RouteSpec& spec) {
  if (spec.has_availability()) return spec.availability();
  if (spec.has_max_unavailability()) return 1 - spec.max_unavailability();
  return std::nullopt;
}

v1::NamedRoute Named(const v1::Route& route,
                     std::optional<double> availability) {
  v1::NamedRoute named;
  const auto& labels = route.paths().empty()
                           ? v1::Path::default_instance().node_labels()
                           : route.paths(0).node_labels();
  named.set_id(labels.empty() ? route.source() + " to " + route.destination()
                              : labels[0] + " to " + *labels.rbegin());
  named.set_source(route.source());
  for (const v1::Path& path : route.paths())
    *named.add_paths()->mutable_links() = path.links();
  if (availability) named.set_availability(*availability);
  return named;
}

absl::StatusOr<GivenRoute> ParseNamedRoute(const Snapshot& snapshot,
                                           const v1::NamedRoute& route) {
  std::optional<NodeId> source;
  if (!route.source().empty()) {
    NINES_ASSIGN_OR_RETURN(source, snapshot.FindNode(route.source()));
  }
  if (route.paths().empty()) return GivenRoute();
  return ParsePaths(snapshot, route.paths(), source);
}

absl::StatusOr<GivenRoute> StandingRoute(const Snapshot& snapshot,
                                         const v1::Reservation& reservation) {
  GivenRoute given = {{}, {}, StandingPaths(snapshot, reservation)};
  if (!given.paths.empty()) {
    NINES_ASSIGN_OR_RETURN(given.source,
                           snapshot.FindNode(reservation.route().source()));
  }
  return given;
}

double DefaultRepairHours(const Snapshot& snapshot) {
  const double hours = snapshot.topology().defaults().repair_hours();
  return hours > 0 ? hours : CompleteDefaults({}).repair_hours();
}

RepairTimes::RepairTimes(const Snapshot& snapshot)
    : snapshot_(snapshot), default_hours_(DefaultRepairHours(snapshot)) {}

double RepairTimes::Hours(RiskId risk) {
  const double hours = snapshot_.RepairHours(risk);
  if (hours == 0) assumed_.insert(risk);
  return std::max(kShortestRepairHours, hours > 0 ? hours : default_hours_);
}

std::vector<std::string> RepairTimes::Warnings() const {
  std::vector<std::string> warnings = snapshot_.warnings();
  if (!assumed_.empty()) {
    warnings.push_back(
        absl::StrCat(Count(assumed_.size(), "element"),
                     " without a repair time: assumed by default ",
                     default_hours_, " hours"));
  }
  return warnings;
}

}  // namespace nines
