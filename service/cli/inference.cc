// nines explain, connectivity and capacity.
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print_analysis.h"
#include "service/cli/route_options.h"
#include "service/cli/route_subject.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

struct ExplainArguments {
  Session session;
  v1::ExplainRoutesRequest request;
  RouteSubject subject;
  google::protobuf::RepeatedPtrField<v1::Element> down;
  google::protobuf::RepeatedPtrField<v1::Element> up;
};

// Takes the number after the last `mark` off the text.
absl::StatusOr<double> TakeNumber(std::string& text, char mark,
                                  Quantity quantity) {
  const size_t at = text.rfind(mark);
  if (at == std::string::npos)
    return BadRequest(Quote(text), " lacks \"", std::string(1, mark),
                      "\" and a number");
  absl::StatusOr<double> number = ParseNumber(text.substr(at + 1), quantity);
  text.resize(at);
  return number;
}

absl::StatusOr<Exit> Explain(ExplainArguments& arguments) {
  Session& session = arguments.session;
  v1::ExplainRoutesRequest& request = arguments.request;
  for (const bool down : {true, false}) {
    for (const v1::Element& element : down ? arguments.down : arguments.up) {
      v1::Observation& seen = *request.add_observations();
      *seen.mutable_element() = element;
      seen.set_down(down);
    }
  }
  NINES_RETURN_IF_ERROR(arguments.subject.Fill(session, request));
  NINES_ASSIGN_OR_RETURN(const auto response, session.client().ExplainRoutes(
                                                  request, session.options()));
  session.WarnOfAll(response.warnings());
  if (!session.PrintedJson(response)) PrintExplanations(response);
  return Exit::kDone;
}

void AddEvidenceOptions(Command& command, ExplainArguments& arguments) {
  v1::ExplainRoutesRequest& request = arguments.request;
  command.Group("Evidence");
  AddElementOptions(command, "--down", "that are down", arguments.down);
  AddElementOptions(command, "--up", "that are up", arguments.up);
  const auto add_odds = [&](const char* name, v1::ElementKind kind) {
    command.Option(
        name, "ID=RATIO",
        "Evidence so many times as likely if it is down; may be repeated",
        [&request, kind](std::string text) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(const double ratio,
                                 TakeNumber(text, '=', Quantity::kNumber));
          v1::Observation& seen = *request.add_observations();
          seen.mutable_element()->set_kind(kind);
          seen.mutable_element()->set_id(text);
          seen.set_likelihood_ratio(ratio);
          return absl::OkStatus();
        },
        Command::Times::kAny);
  };
  add_odds("--odds-link", v1::ELEMENT_KIND_LINK);
  add_odds("--odds-node", v1::ELEMENT_KIND_NODE);
  add_odds("--odds-srlg", v1::ELEMENT_KIND_SRLG);
  const std::vector<std::string> numbers = {"1", "2", "3", "4",
                                            "5", "6", "7", "8"};
  command.Choice(
      "--path-down", numbers, "A path that is down",
      [&](int path) { request.add_paths_down(path - 1); },
      Command::Times::kAny);
  command.Choice(
      "--path-up", numbers, "A path that is up",
      [&](int path) { request.add_paths_up(path - 1); }, Command::Times::kAny);
  command.Choice("--service", {"down", "up"}, "How the service is",
                 [&](int choice) { request.set_service_down(choice == 1); });
  command.Probability("--leak", "That other causes take the service down",
                      [&](double leak) { request.set_leak(leak); });
  command.Probability("--path-leak", "The same for each path",
                      [&](double leak) { request.set_path_leak(leak); });
}

void AddExplain(Command command) {
  auto& arguments = command.Arguments<ExplainArguments>();
  arguments.session.AddNetwork(command);
  arguments.subject.Add(command);
  AddReservationOptions(command, arguments.request);
  AddEvidenceOptions(command, arguments);
  AddRouteOptions(command, arguments.subject.route());
  arguments.session.AddCommonOptions(command);
  command.Run([&] { return Explain(arguments); });
}

// Runs `job` as `command`, between the nodes S and T, with the options that
// `add` declares.
template <class Spec>
void AddBetween(Command& command, const v1::JobSpec& job, Spec& spec,
                const std::function<void()>& add) {
  auto& runner = command.Arguments<JobRunner>();
  runner.session().AddNetwork(command);
  command.Required("S", "One node", *spec.mutable_source());
  command.Required("T", "The other", *spec.mutable_destination());
  add();
  runner.AddOptions(command);
  command.Run([&] { return runner.Run(job); });
}

void AddConnectivity(Command command) {
  auto& job = command.Arguments<v1::JobSpec>();
  v1::ConnectivitySpec& spec = *job.mutable_connectivity();
  AddBetween(command, job, spec, [&] {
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

void AddCapacity(Command command) {
  auto& job = command.Arguments<v1::JobSpec>();
  v1::CapacitySpec& spec = *job.mutable_capacity();
  AddBetween(command, job, spec, [&] {
    command.Number("--demand", "W",
                   "In the topology's unit; without it, the whole curve",
                   [&spec](double demand) { spec.set_demand(demand); });
    command.Option(
        "--state", "LINK=CAPACITY:P",
        "A degraded state of a link; may be repeated",
        [&spec](std::string text) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(const double probability,
                                 TakeNumber(text, ':', Quantity::kProbability));
          NINES_ASSIGN_OR_RETURN(const double capacity,
                                 TakeNumber(text, '=', Quantity::kNumber));
          v1::DegradedState& state = *spec.add_states();
          state.set_link(text);
          state.set_capacity(capacity);
          state.set_probability(probability);
          return absl::OkStatus();
        },
        Command::Times::kAny);
    command.Choice("--method", {"decomposition", "composite-paths", "lp-em"},
                   "The first is the default", [&spec](int method) {
                     spec.set_method(static_cast<v1::CapacityMethod>(method));
                   });
    command.Probability("--gap",
                        "How close the bounds must come (default 0.01%)",
                        [&spec](double gap) { spec.set_gap(gap); });
    command.Number("--seconds", "S",
                   "The most time for each demand (default 10)",
                   [&spec](double seconds) { spec.set_seconds(seconds); });
  });
}

}  // namespace

void AddAnalysisCommands(Command& program) {
  AddExplain(program.Subcommand(
      "explain", "Show what evidence means for routes, and what is at fault"));
  AddConnectivity(program.Subcommand(
      "connectivity", "Give the ceiling for any routing between two nodes"));
  AddCapacity(program.Subcommand(
      "capacity", "Give the probability that a flow gets through"));
}

}  // namespace nines
