// The unavailability of demands that share standbys.
#include <map>

#include "core/connectivity/connectivity.h"
#include "core/protection/protection.h"
#include "service/analysis/render.h"
#include "service/base/status.h"
#include "service/jobs/job_kind.h"
#include "service/protection/protection_request.h"

namespace nines {
namespace {

constexpr double kMaxSensitivities = 2e6;

void Describe(const Snapshot& snapshot, const ProtectedDemand& demand,
              const DemandFigures& figures, v1::DemandProtection& answer) {
  answer.set_source(snapshot.node(demand.source).id());
  answer.set_destination(snapshot.node(demand.target).id());
  if (figures.unavailability)
    answer.set_unavailability(*figures.unavailability);
  *answer.mutable_bounds() = Render(figures.bounds);
  if (figures.link_protection)
    answer.set_link_protection_unavailability(*figures.link_protection);
  answer.set_unprotected_unavailability(figures.unprotected);
  for (size_t i = 0; i < demand.choices.size(); ++i) {
    v1::CarriedRoute& route = *answer.add_routes();
    for (const LinkId link : demand.choices[i].links)
      route.add_links(snapshot.link(link).id());
    if (figures.unavailability) route.set_carried(figures.carried[i]);
  }
  for (const Sensitivity& found : figures.sensitivities) {
    v1::Sensitivity& sensitivity = *answer.add_sensitivities();
    *sensitivity.mutable_element() = snapshot.Describe(found.risk);
    sensitivity.set_standby(found.standby);
    sensitivity.set_unavailability(found.down);
    sensitivity.set_derivative(found.derivative);
  }
}

void AddConnectedness(const ProtectedNetwork& protection,
                      const Control& control, v1::Protection& answer) {
  const Network network = AnySystemNetwork(protection);
  std::map<std::pair<NodeId, NodeId>, Bounds> known;
  for (size_t i = 0; i < protection.demands.size() && !control.Interrupted();
       ++i) {
    control.Report({"connectedness", i, protection.demands.size()});
    const ProtectedDemand& demand = protection.demands[i];
    const auto [entry, added] =
        known.try_emplace(std::minmax(demand.source, demand.target));
    if (added)
      entry->second = SolveConnectivity(network, demand.source, demand.target,
                                        {.seconds = 1}, control.Quiet())
                          .apart;
    *answer.mutable_demands(static_cast<int>(i))->mutable_connectedness() =
        Render(entry->second);
  }
}

void Summarise(const ProtectionResult& found, v1::Protection& answer) {
  answer.set_converged(found.convergence.converged);
  answer.set_iterations(found.convergence.iterations);
  answer.set_residual(std::min(1.0, found.convergence.residual));
  if (!answer.converged()) {
    answer.add_warnings(
        absl::StrCat("the fixed point did not converge in ",
                     Count(answer.iterations(), "iteration"),
                     ", so there are only bounds; allow more, or simulate"));
  } else if (!found.sensitivities_whole) {
    answer.add_warnings("the sensitivities did not converge, and are left out");
  }
  const auto outside =
      std::ranges::count_if(found.demands, [](const DemandFigures& demand) {
        return demand.unavailability > demand.bounds.upper * (1 + 1e-9);
      });
  if (outside > 0) {
    answer.add_warnings(Count(outside, "demand") +
                        " above the upper bound: the approximation is "
                        "pessimistic there, and the bound holds");
  }
}

absl::StatusOr<Task> Prepare(const JobInput& input) {
  const Snapshot& snapshot = input.snapshot;
  const v1::ProtectionSpec& spec = input.spec.protection();
  NINES_ASSIGN_OR_RETURN(ProtectionRequest parsed,
                         ParseProtection(snapshot, spec));
  NINES_RETURN_IF_ERROR(
      CheckRange("max_iterations", spec.max_iterations(), 0, 1e6));
  NINES_RETURN_IF_ERROR(CheckRange(
      "sensitivities", spec.sensitivities(), 0,
      std::floor(kMaxSensitivities / static_cast<double>(parsed.ids.size()))));
  ProtectionOptions options = {.sensitivities =
                                   static_cast<size_t>(spec.sensitivities())};
  if (spec.max_iterations() > 0) options.max_iterations = spec.max_iterations();
  return [&snapshot, &spec, options,
          parsed = std::move(parsed)](const Control& control) {
    const Clock::time_point start = Clock::now();
    ProtectionRequest request = parsed;
    v1::JobResult result;
    if (!request.Complete(snapshot, control)) return result;
    const std::optional<ProtectionResult> found =
        SolveProtection(request.protection, options, control);
    if (!found) return result;
    v1::Protection& answer = *result.mutable_protection();
    for (size_t i = 0; i < request.ids.size(); ++i) {
      v1::DemandProtection& demand = *answer.add_demands();
      demand.set_id(request.ids[i]);
      Describe(snapshot, request.protection.demands[i], found->demands[i],
               demand);
    }
    if (spec.connectedness())
      AddConnectedness(request.protection, control, answer);
    for (const std::string& warning : snapshot.warnings())
      answer.add_warnings(warning);
    for (const std::string& warning : request.warnings)
      answer.add_warnings(warning);
    Summarise(*found, answer);
    answer.set_compute_seconds(SecondsSince(start));
    return result;
  };
}

JobSize Size(const Snapshot& snapshot, const v1::JobSpec& spec) {
  return {.routes = DemandCount(snapshot, spec.protection())};
}

}  // namespace

JobKind ProtectionJob() {
  return {.name = "protection", .prepare = Prepare, .size = Size};
}

}  // namespace nines
