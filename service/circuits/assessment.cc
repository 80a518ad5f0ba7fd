#include "service/circuits/assessment.h"

#include <algorithm>

#include "core/routing/evaluator.h"
#include "service/base/status.h"
#include "service/routing/route_request.h"

namespace nines {
namespace {

// Nullopt unless each link still exists and joins the same two nodes.
std::optional<Path> Retrace(const Snapshot& snapshot, const v1::Path& booked) {
  Path path;
  for (int i = 0; i < booked.links_size(); ++i) {
    const std::optional<LinkId> id = snapshot.LinkWithId(booked.links(i));
    if (!id) return std::nullopt;
    const v1::Link& link = snapshot.link(*id);
    if (std::minmax(link.source(), link.target()) !=
        std::minmax(booked.nodes(i), booked.nodes(i + 1))) {
      return std::nullopt;
    }
    path.push_back(*id);
  }
  return path;
}

// Why the change from `before` may not be made to this reservation; empty if it
// may.
std::string Objection(const Snapshot* before, const Snapshot& after,
                      const Loads& loads, const v1::Reservation& reservation) {
  for (const v1::Path& path : reservation.route().paths()) {
    if (!Retrace(after, path) &&
        (before == nullptr || Retrace(*before, path))) {
      return "removes or moves a link of";
    }
  }
  std::string objection;
  ForEachCharge(reservation, [&](const std::string& id) {
    const std::optional<LinkId> now = after.LinkWithId(id);
    if (!now || Holds(after.link(*now), loads.at(id))) return;
    const std::optional<LinkId> then =
        before == nullptr ? std::nullopt : before->LinkWithId(id);
    if (then && Holds(after.link(*now), before->link(*then).has_capacity()
                                            ? before->link(*then).capacity()
                                            : kInfinity)) {
      return;  // It was overbooked already, and has not shrunk.
    }
    objection = absl::StrCat("leaves link ", Quote(id), " below the ",
                             loads.at(id), " booked, partly by");
  });
  return objection;
}

}  // namespace

std::vector<Path> StandingPaths(const Snapshot& snapshot,
                                const v1::Reservation& reservation) {
  std::vector<Path> paths;
  for (const v1::Path& booked : reservation.route().paths()) {
    if (std::optional<Path> path = Retrace(snapshot, booked))
      paths.push_back(*std::move(path));
  }
  return paths;
}

bool BelowTarget(const v1::Reservation& reservation, Weight weight) {
  return DownChance(weight) == 1 ||
         weight > TargetWeight({.target = TargetOf(reservation.request())});
}

void Assess(const Snapshot& snapshot, const Loads& loads,
            v1::Reservation& reservation) {
  thread_local RouteEvaluator evaluator;
  const std::vector<Path> paths = StandingPaths(snapshot, reservation);
  const Weight weight =
      paths.empty()
          ? kDownWeight
          : evaluator.Evaluate(snapshot.network(),
                               *snapshot.FindNode(reservation.route().source()),
                               paths);
  reservation.set_unavailability(DownChance(weight));
  reservation.clear_impairments();
  if (BelowTarget(reservation, weight)) {
    reservation.add_impairments(v1::IMPAIRMENT_BELOW_TARGET);
  }
  if (std::ssize(paths) < reservation.route().paths_size()) {
    reservation.add_impairments(v1::IMPAIRMENT_PATH_REMOVED);
  }
  bool overbooked = false;
  ForEachCharge(reservation, [&](const std::string& id) {
    const std::optional<LinkId> link = snapshot.LinkWithId(id);
    const auto load = loads.find(id);
    overbooked = overbooked || (link && load != loads.end() &&
                                !Holds(snapshot.link(*link), load->second));
  });
  if (overbooked) reservation.add_impairments(v1::IMPAIRMENT_OVERBOOKED);
}

absl::Status ReviewChange(const Snapshot* before, const Snapshot& after,
                          bool force, ReservationTable& table,
                          v1::PatchTopologyResponse& impact) {
  NINES_ASSIGN_OR_RETURN(std::vector<v1::Reservation> reservations,
                         table.All());
  NINES_ASSIGN_OR_RETURN(const Loads loads, table.ReadLoads());
  if (!reservations.empty() && before != nullptr &&
      !before->topology().capacity_unit().empty() &&
      before->topology().capacity_unit() != after.topology().capacity_unit()) {
    return Error(
        v1::ERROR_REASON_IN_USE,
        "the capacity_unit cannot change while there are reservations");
  }
  std::string first_objection;
  std::vector<std::string> objectors;
  for (v1::Reservation& reservation : reservations) {
    if (const std::string objection =
            Objection(before, after, loads, reservation);
        !objection.empty()) {
      if (objectors.empty()) first_objection = objection;
      objectors.push_back(Quote(reservation.id()));
    }
    Assess(after, loads, reservation);
    if (reservation.impairments().empty()) continue;
    v1::Reservation earlier = reservation;
    earlier.clear_impairments();
    if (before != nullptr) Assess(*before, loads, earlier);
    if (std::ranges::includes(earlier.impairments(),
                              reservation.impairments())) {
      impact.add_still_impaired(reservation.id());
    } else {
      *impact.add_impaired() = std::move(reservation);
    }
  }
  if (force || objectors.empty()) return absl::OkStatus();
  return Error(v1::ERROR_REASON_IN_USE, "the change ", first_objection,
               " reservation ", objectors[0], ". Release or re-route ",
               Listed(objectors), ", or force the change");
}

}  // namespace nines
