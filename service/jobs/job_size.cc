#include "service/jobs/job_size.h"

#include <algorithm>
#include <cmath>

#include "core/connectivity/connectivity.h"

namespace nines {
namespace {

// The cap on one search's tree.
constexpr double kSearchBytes = 256 << 20;
constexpr int64_t kRoutesInPart = 200;
constexpr int64_t kMaxParts = 16;

int64_t RoutesOf(const Snapshot& snapshot, const v1::PlanSpec& plan) {
  if (plan.topology_demands()) return snapshot.topology().demands_size();
  return plan.concentrators().empty() ? plan.demands_size()
                                      : snapshot.topology().nodes_size();
}

int64_t DemandsOf(const Snapshot& snapshot, const v1::ProtectionSpec& spec) {
  return spec.demands().empty() ? snapshot.topology().demands_size()
                                : spec.demands_size();
}

}  // namespace

int64_t EstimatedJobBytes(const Snapshot& snapshot, const v1::JobSpec& spec) {
  const double nodes = snapshot.topology().nodes_size();
  double bytes = kSearchBytes;
  int64_t routes = 0;
  if (spec.has_plan()) routes = RoutesOf(snapshot, spec.plan());
  if (spec.has_upgrade()) routes = RoutesOf(snapshot, spec.upgrade().plan());
  if (spec.has_protection()) routes = DemandsOf(snapshot, spec.protection());
  if (spec.has_simulation()) {
    const v1::SimulationSpec& simulation = spec.simulation();
    routes = simulation.has_protection()
                 ? DemandsOf(snapshot, simulation.protection())
                 : simulation.routes_size();
  }
  if (spec.has_spine()) bytes += 200 * nodes * nodes;
  if (spec.has_connectivity()) {
    const double asked = spec.connectivity().max_mebibytes() * (1 << 20);
    bytes += asked > 0 ? asked
                       : static_cast<double>(ConnectivityOptions().max_bytes);
  }
  // Paths in a mesh are about as long as the root of its size.
  bytes += static_cast<double>(routes) * (2000 + 600 * std::sqrt(nodes));
  return static_cast<int64_t>(bytes) +
         static_cast<int64_t>(2 * snapshot.EstimatedBytes());
}

int64_t PartsWorthMaking(const Snapshot& snapshot, const v1::JobSpec& spec) {
  if (!spec.has_plan()) return 1;
  return std::clamp<int64_t>(RoutesOf(snapshot, spec.plan()) / kRoutesInPart, 1,
                             kMaxParts);
}

}  // namespace nines
