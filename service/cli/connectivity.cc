// nines connectivity.
#include "absl/strings/str_format.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print.h"

namespace nines {
namespace {

void PrintConnectivity(const v1::Connectivity& connectivity) {
  const v1::Bounds& bounds = connectivity.unavailability();
  TextRows rows = {{"Connected", Availability(bounds)},
                   {"Unavailability", Range(bounds)}};
  if (connectivity.has_estimate()) {
    const v1::Estimate& estimate = connectivity.estimate();
    rows.push_back({"Estimate", Scientific(estimate.mean()) +
                                    ", sampled; 95% interval " +
                                    Scientific(estimate.low()) + " to " +
                                    Scientific(estimate.high())});
  }
  const v1::Route& route = connectivity.route();
  for (const v1::Path& path : route.paths())
    rows.push_back({&path == &route.paths(0) ? "Route" : "", Sites(path)});
  if (!route.paths().empty())
    rows.push_back({"", Figure(route.unavailability()) +
                            (route.proven_optimal() ? ", proven best" : "")});
  if (!route.paths().empty() && connectivity.has_route_ratio()) {
    rows.push_back(
        {"", absl::StrFormat("down %s%.3g times as long as the ceiling",
                             bounds.exact() ? "" : "at least ",
                             connectivity.route_ratio())});
  }
  PrintTable(rows);
}

}  // namespace

Exit ShowConnectivity(Session& session, const v1::JobResult& result) {
  return session.Show(result.connectivity(), PrintConnectivity);
}

void AddConnectivityCommand(Command& program) {
  Command command = program.Subcommand(
      "connectivity", "Give the ceiling for any routing between two nodes");
  auto& job = command.Arguments<v1::JobSpec>();
  v1::ConnectivitySpec& spec = *job.mutable_connectivity();
  command.Arguments<JobRunner>().RunBetween(command, job, spec, [&] {
    command.Integer("--max-paths", "K",
                    "Of the route to compare with (default 2)",
                    [&spec](int count) { spec.set_max_paths(count); });
    command.Number("--seconds", "S", "The most time (default 60)",
                   [&spec](double seconds) { spec.set_seconds(seconds); });
    command.Number("--memory", "MIB", "The most for tables (default 1024)",
                   [&spec](double size) { spec.set_max_mebibytes(size); });
    command.Large("--seed", "For the estimate",
                  [&spec](uint64_t seed) { spec.set_seed(seed); });
  });
}

}  // namespace nines
