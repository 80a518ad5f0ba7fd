#include "service/routing/bandwidth.h"

#include <algorithm>
#include <optional>

#include "service/base/rates.h"
#include "service/base/status.h"

namespace nines {

absl::StatusOr<double> ChargeOf(const v1::RouteSpec& spec,
                                const v1::Topology& topology) {
  NINES_RETURN_IF_ERROR(CheckQuantity("bandwidth", spec.bandwidth()));
  const std::string& name = spec.bandwidth_unit();
  if (name.empty()) return spec.bandwidth();
  const double amount = spec.has_bandwidth() ? spec.bandwidth() : 1;
  if (SameRateName(name, topology.capacity_unit())) return amount;
  const std::optional<RateUnit> asked = FindRateUnit(name);
  if (!asked) {
    return BadRequest("the unit ", Quote(name),
                      " is not known; use VC-12, VC-3, VC-4, VC-4-Nc, STM-N, "
                      "Mbit/s or Gbit/s");
  }
  const std::optional<RateUnit> own = FindRateUnit(topology.capacity_unit());
  if (!own) {
    return BadRequest("cannot convert ", Quote(name),
                      " to the topology's capacity_unit ",
                      Quote(topology.capacity_unit()),
                      "; give a plain number, or set that unit to one such as "
                      "VC-4 or Mbit/s");
  }
  if (own->sdh && !asked->sdh) {
    return BadRequest(
        "the topology counts SDH containers; name the one that carries this "
        "rate");
  }
  return ConvertRate(amount, *asked, *own);
}

void KeepApart(const Snapshot& snapshot, const v1::Reservation& other,
               const v1::Disjointness& level, RouteQuery& query) {
  const Network& network = snapshot.network();
  const auto kept_apart = [&](RiskId risk) {
    if (network.kind(risk) == RiskKind::kLink) return true;
    if (network.kind(risk) == RiskKind::kSrlg) return level.srlgs();
    const NodeId node = network.AsNode(risk);
    return level.nodes() && node != query.source &&
           std::ranges::count(query.via, node) == 0 &&
           std::ranges::count(query.destinations, node) == 0;
  };
  for (const v1::Path& path : other.route().paths()) {
    for (const std::string& id : path.links()) {
      const std::optional<LinkId> link = snapshot.LinkWithId(id);
      if (!link) continue;  // A forced change has removed it.
      network.ForEachRisk(network.link(*link).source, {&*link, 1},
                          [&](RiskId risk) {
                            if (kept_apart(risk))
                              query.excluded.push_back(risk);
                          });
    }
  }
}

absl::Status AddBookedConstraints(const Snapshot& snapshot,
                                  const v1::RouteSpec& spec,
                                  const Booked& booked, RouteQuery& query) {
  for (const std::string& id : spec.diverse_from()) {
    const auto other = booked.reservations.find(id);
    if (other == booked.reservations.end()) {
      return Error(v1::ERROR_REASON_NOT_FOUND, "there is no reservation ",
                   Quote(id), " to be diverse from");
    }
    KeepApart(snapshot, other->second, spec.diversity(), query);
  }
  NINES_ASSIGN_OR_RETURN(const double charge,
                         ChargeOf(spec, snapshot.topology()));
  if (charge == 0) return absl::OkStatus();
  for (const LinkId id : snapshot.network().links()) {
    const v1::Link& link = snapshot.link(id);
    if (!link.has_capacity()) continue;
    const double load = booked.LoadOn(link.id());
    int paths = query.max_paths;
    while (paths > 0 && !Holds(link, load + paths * charge)) --paths;
    if (paths < query.max_paths) query.room.push_back({id, paths});
  }
  return absl::OkStatus();
}

}  // namespace nines
