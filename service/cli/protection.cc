// nines protection.
#include "service/cli/protection.h"

#include <iostream>

#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print.h"

namespace nines {
namespace {

void PrintProtection(const v1::Protection& protection) {
  TextRows rows = {{"Demand", "Ends", "Availability", "Unavailability",
                    "At least", "At most", "Link protection", "Unprotected",
                    "Connectedness"}};
  for (const v1::DemandProtection& demand : protection.demands()) {
    const bool known = demand.has_unavailability();
    rows.push_back({demand.id(), demand.source() + " - " + demand.destination(),
                    known ? Percent(demand.unavailability()) : "",
                    known ? Scientific(demand.unavailability()) : "",
                    Scientific(demand.bounds().lower()),
                    Scientific(demand.bounds().upper()),
                    demand.has_link_protection_unavailability()
                        ? Scientific(demand.link_protection_unavailability())
                        : "",
                    Scientific(demand.unprotected_unavailability()),
                    demand.has_connectedness()
                        ? Scientific(demand.connectedness().lower())
                        : ""});
  }
  PrintFilled(rows);
  std::cout << "\nThe fixed point, an approximation, "
            << (protection.converged() ? "converged" : "did not converge")
            << " in " << Count(protection.iterations(), "iteration")
            << " (residual " << Scientific(protection.residual()) << ").\n";
  rows = {{"Demand", "System", "Its unavailability", "Derivative"}};
  for (const v1::DemandProtection& demand : protection.demands()) {
    for (const v1::Sensitivity& one : demand.sensitivities()) {
      const bool link = one.element().kind() == v1::ELEMENT_KIND_LINK;
      rows.push_back({demand.id(),
                      ElementName(one.element()) + (one.standby() ? ", standby"
                                                    : link        ? ", working"
                                                                  : ""),
                      Scientific(one.unavailability()),
                      Scientific(one.derivative())});
    }
  }
  if (rows.size() == 1) return;
  std::cout << "\nSensitivities\n";
  PrintTable(rows, 2);
}

}  // namespace

void AddSharingOptions(Command& command, v1::ProtectionSpec& spec) {
  command.Group("Shared protection");
  command.Integer("--standby", "M",
                  "Standby systems on each link that has none",
                  [&](int count) { spec.set_default_standby_systems(count); });
  command.Flag("--priority",
               "A link's own demands push rerouted ones off its standbys",
               [&] { spec.set_priority(true); });
  command.Integer("--routes", "K",
                  "How many to generate for a demand without any (default 2)",
                  [&](int count) { spec.set_generated_routes(count); });
}

absl::StatusOr<bool> ReadProtectedDemands(Session& session,
                                          const std::string& path,
                                          v1::ProtectionSpec& spec) {
  NINES_ASSIGN_OR_RETURN(
      auto table, session.ReadTable(path, v1::TABLE_KIND_PROTECTED_DEMANDS));
  table.mutable_protection()->MergeFrom(spec);
  spec.Swap(table.mutable_protection());
  return table.format() == "JSON";
}

Exit ShowProtection(Session& session, const v1::JobResult& result) {
  return session.Show(result.protection(), PrintProtection,
                      result.protection().converged());
}

void AddProtectionCommand(Command& program) {
  Command command = program.Subcommand(
      "protection",
      "Give the unavailability of demands that share standby systems");
  auto& runner = command.Arguments<JobRunner>();
  auto& job = command.Arguments<v1::JobSpec>();
  auto& path = command.Arguments<std::string>();
  v1::ProtectionSpec& spec = *job.mutable_protection();
  runner.session().AddNetwork(command);
  command.Table(
      "--demands",
      "JSON with routes, or a table of ends (default the network's demands)",
      path);
  command.Integer("--sensitivities", "N", "Give each demand's N largest",
                  [&](int count) { spec.set_sensitivities(count); });
  command.Flag("--connectedness", "Also give the bound that no routing beats",
               [&] { spec.set_connectedness(true); });
  command.Integer("--max-iterations", "N", "Of the fixed point (default 1000)",
                  [&](int count) { spec.set_max_iterations(count); });
  AddSharingOptions(command, spec);
  runner.AddOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    if (!path.empty())
      NINES_RETURN_IF_ERROR(
          ReadProtectedDemands(runner.session(), path, spec).status());
    return runner.Run(job);
  });
}

}  // namespace nines
