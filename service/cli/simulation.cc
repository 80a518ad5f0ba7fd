// nines protection, simulate and sla.
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print_risk.h"
#include "service/cli/route_subject.h"
#include "service/formats/message_json.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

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

bool IsJson(const Text& text) {
  return Trim(text.content).starts_with('{') || text.name.ends_with(".json");
}

// Puts the flags in `spec` on top of a JSON file, or of a table of ends.
absl::Status ReadDemands(Session& session, const Text& text,
                         v1::ProtectionSpec& spec) {
  v1::ProtectionSpec file;
  if (IsJson(text)) {
    NINES_RETURN_IF_ERROR(ReadJsonMessage(text, file).status());
  } else {
    NINES_ASSIGN_OR_RETURN(
        const auto rows,
        ReadRequests(text, session.table_options(), {}, false));
    for (const RequestRow& row : rows) {
      v1::ProtectedDemand& demand = *file.add_demands();
      demand.set_source(row.spec.source());
      demand.set_destination(row.spec.destination());
    }
  }
  file.MergeFrom(spec);
  spec = std::move(file);
  return absl::OkStatus();
}

void AddProtection(Command command) {
  auto& runner = command.Arguments<JobRunner>();
  auto& job = command.Arguments<v1::JobSpec>();
  auto& path = command.Arguments<std::string>();
  v1::ProtectionSpec& spec = *job.mutable_protection();
  runner.session().AddNetwork(command);
  command.Text(
      "--demands", "FILE",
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
    if (!path.empty()) {
      NINES_ASSIGN_OR_RETURN(const Text text, runner.session().ReadText(path));
      NINES_RETURN_IF_ERROR(ReadDemands(runner.session(), text, spec));
    }
    return runner.Run(job);
  });
}

struct SimulateArguments {
  JobRunner runner;
  RouteSubject subject;
  v1::JobSpec job;
  v1::ProtectionSpec sharing;
  bool shared = false;
};

absl::StatusOr<Exit> Simulate(SimulateArguments& arguments) {
  Session& session = arguments.runner.session();
  v1::SimulationSpec& spec = *arguments.job.mutable_simulation();
  const v1::RouteSpec& route = arguments.subject.route();
  const std::string& path = arguments.subject.demands_path();
  spec.set_seed(route.search().seed());
  if (route.has_availability()) spec.set_availability(route.availability());
  bool shared = arguments.shared || arguments.sharing.ByteSizeLong() > 0;
  if (!path.empty()) {
    NINES_ASSIGN_OR_RETURN(const Text text, session.ReadText(path));
    shared = shared || IsJson(text);
    if (shared)
      NINES_RETURN_IF_ERROR(ReadDemands(session, text, arguments.sharing));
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
        session, *arguments.job.mutable_topology(), *spec.mutable_routes()));
  }
  return arguments.runner.Run(arguments.job);
}

void AddSimulate(Command command) {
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

void AddSla(Command command) {
  auto& session = command.Arguments<Session>();
  auto& subject = command.Arguments<RouteSubject>();
  auto& request = command.Arguments<v1::AssessSlaRequest>();
  session.AddNetwork(command);
  subject.Add(command);
  AddReservationOptions(command, request);
  AddRouteOptions(command, subject.route());
  session.AddCommonOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(subject.Fill(session, request));
    if (subject.ways() == 0 && subject.route().has_availability())
      request.set_availability(subject.route().availability());
    NINES_ASSIGN_OR_RETURN(
        const auto response,
        session.client().AssessSla(request, session.options()));
    session.WarnOfAll(response.warnings());
    if (!session.PrintedJson(response)) PrintSlaRisks(response);
    return Exit::kDone;
  });
}

}  // namespace

void AddRiskCommands(Command& program) {
  AddProtection(program.Subcommand(
      "protection",
      "Give the unavailability of demands that share standby systems"));
  AddSimulate(program.Subcommand(
      "simulate",
      "Play out failures and repairs, for routes, plans or shared protection"));
  AddSla(program.Subcommand(
      "sla",
      "Give the probability that a month or a year misses the availability"));
}

}  // namespace nines
