// nines simulate.
#include <iostream>

#include "service/analysis/named_routes.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print.h"
#include "service/cli/protection.h"
#include "service/cli/route_subject.h"

namespace nines {
namespace {

std::string Hours(double hours) { return Duration(hours * 3600); }

void PrintOutageLengths(const v1::SimulatedDemand& demand) {
  double all = 0;
  for (const v1::OutageClass& outages : demand.outages())
    all += static_cast<double>(outages.count());
  if (all == 0) return;
  TextRows rows = {{"Length", "Outages", "Share"}};
  for (const v1::OutageClass& outages : demand.outages()) {
    if (outages.count() == 0) continue;
    rows.push_back({outages.has_max_hours()
                        ? "up to " + Hours(outages.max_hours())
                        : "longer",
                    absl::StrCat(outages.count()),
                    Share(static_cast<double>(outages.count()) / all)});
  }
  PrintSection(
      "Outages, the longest of " + Hours(demand.longest_outage_hours()), rows,
      rows.size() - 1);
}

void PrintSimulation(const v1::Simulation& simulation) {
  TextRows rows = {{"Route", "Unavailability", "Outages a year", "Mean length",
                    "Months missed", "Years missed"}};
  for (const v1::SimulatedDemand& demand : simulation.demands()) {
    rows.push_back(
        {demand.id(), WithInterval(demand.unavailability(), Scientific),
         demand.has_outages_per_year()
             ? WithInterval(demand.outages_per_year(), Short)
             : "",
         demand.has_mean_outage_hours() ? Hours(demand.mean_outage_hours())
                                        : "",
         demand.has_month_breach() ? WithInterval(demand.month_breach(), Share)
                                   : "",
         demand.has_year_breach() ? WithInterval(demand.year_breach(), Share)
                                  : ""});
  }
  if (simulation.demands_size() > 1) {
    PrintFilled(rows);
  } else {
    TextRows turned;
    for (size_t i = 0; i < rows[0].size(); ++i) {
      if (!rows[1][i].empty()) turned.push_back({rows[0][i], rows[1][i]});
    }
    PrintTable(turned);
    PrintOutageLengths(simulation.demands(0));
  }
  std::cout << "\n95% intervals, from "
            << (simulation.samples() > 0
                    ? Count(simulation.samples(), "sampled state")
                    : Count(simulation.events(), "event") + " in " +
                          Short(simulation.years()) + " years")
            << ".\n";
}

struct SimulateArguments {
  JobRunner runner;
  RouteSubject subject;
  v1::JobSpec job;
  v1::ProtectionSpec sharing;
  bool shared = false;
};

// Release 8b206cd ran the plan first, and started the simulation with its
// routes. Only the same spec joins a job that it has left in a store.
absl::Status PutRoutesForPlan(Session& session, v1::JobSpec& job) {
  v1::JobSpec routing;
  *routing.mutable_topology() = job.topology();
  routing.set_allocated_plan(job.mutable_simulation()->release_plan());
  const v1::PlanSpec& plan = routing.plan();
  v1::GetTopologyRequest request;
  request.set_name(job.topology().name());
  NINES_ASSIGN_OR_RETURN(const auto stored, session.client().GetTopology(
                                                request, session.options()));
  routing.mutable_topology()->set_revision(stored.info().revision());
  NINES_ASSIGN_OR_RETURN(const auto result, RunUnnamed(session, routing));
  for (int i = 0; i < result.plan().routes_size(); ++i) {
    std::optional<double> own;
    if (!plan.demands().empty()) own = AvailabilityOf(plan.demands(i));
    if (plan.topology_demands() &&
        stored.topology().demands(i).has_availability())
      own = stored.topology().demands(i).availability();
    *job.mutable_simulation()->add_routes() = Named(
        result.plan().routes(i), own ? own : AvailabilityOf(plan.route()));
  }
  return absl::OkStatus();
}

absl::StatusOr<Exit> SimulatePlan(JobRunner& runner, v1::JobSpec& job) {
  absl::StatusOr<Exit> exit = runner.Run(job);
  if (runner.cancelled_in() == "" || runner.cancelled_in() == "routing")
    return absl::CancelledError("the plan was cancelled");
  if (ReasonOf(exit.status()) != v1::ERROR_REASON_ID_IN_USE) return exit;
  NINES_RETURN_IF_ERROR(PutRoutesForPlan(runner.session(), job));
  return runner.Run(job);
}

absl::StatusOr<Exit> Simulate(SimulateArguments& arguments) {
  Session& session = arguments.runner.session();
  v1::SimulationSpec& spec = *arguments.job.mutable_simulation();
  const v1::RouteSpec& route = arguments.subject.route();
  const std::string& path = arguments.subject.demands_path();
  spec.set_seed(route.search().seed());
  if (route.has_availability()) spec.set_availability(route.availability());
  bool shared = arguments.shared || arguments.sharing.ByteSizeLong() > 0;
  if (!path.empty()) {
    NINES_ASSIGN_OR_RETURN(
        const bool json,
        ReadProtectedDemands(session, path, arguments.sharing));
    shared = shared || json;
  }
  if (arguments.subject.ways() != (shared && path.empty() ? 0 : 1)) {
    return BadRequest(
        "give just one of: the two nodes S and T, --path, a plan with --to, "
        "--demands, or --shared");
  }
  if (shared) {
    *spec.mutable_protection() = arguments.sharing;
  } else {
    NINES_RETURN_IF_ERROR(arguments.subject.Find(
        session, *arguments.job.mutable_topology(), spec));
  }
  return spec.has_plan() ? SimulatePlan(arguments.runner, arguments.job)
                         : arguments.runner.Run(arguments.job);
}

}  // namespace

Exit ShowSimulation(Session& session, const v1::JobResult& result) {
  return session.Show(result.simulation(), PrintSimulation);
}

void AddSimulationCommand(Command& program) {
  Command command = program.Subcommand(
      "simulate",
      "Play out failures and repairs, for routes, plans or shared protection");
  auto& arguments = command.Arguments<SimulateArguments>();
  v1::SimulationSpec& spec = *arguments.job.mutable_simulation();
  arguments.runner.session().AddNetwork(command);
  arguments.subject.Add(command);
  command.Group("Simulation");
  command.Number("--years", "Y", "How long (default about 20 million events)",
                 [&](double years) { spec.set_years(years); });
  command.Number("--switch-ms", "MS",
                 "How long a demand is down when a failure moves it",
                 [&](double time) { spec.set_switch_ms(time); });
  command.Flag("--fixed-repairs", "Every repair takes just its mean",
               [&] { spec.set_fixed_repairs(true); });
  command.Flag("--static",
               "Sample states instead, which reaches far smaller figures",
               [&] { spec.set_sample_states(true); });
  command.Large("--samples", "The same, with so many (default 2 million)",
                [&](uint64_t count) {
                  spec.set_sample_states(true);
                  spec.set_samples(count);
                });
  AddSharingOptions(command, arguments.sharing);
  command.Flag("--shared",
               "Demands share standbys; JSON in --demands, or any flag here, "
               "says so too",
               arguments.shared);
  AddRouteOptions(command, arguments.subject.route());
  arguments.runner.AddOptions(command);
  command.Run([&] { return Simulate(arguments); });
}

}  // namespace nines
