// nines route, evaluate and compare.
#include <algorithm>
#include <iostream>

#include "absl/strings/str_format.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/map_option.h"
#include "service/cli/print.h"
#include "service/cli/route_options.h"

namespace nines {
namespace {

struct RouteArguments {
  JobRunner runner;
  Session& session = runner.session();
  MapOption map;
  bool as_job = false;
  v1::RouteSpec spec;
  std::string requests;
};

// Calls `take` with each row's route, in order.
absl::Status RouteAll(
    Session& session, const v1::TopologyRef& topology,
    const std::vector<RequestRow>& rows,
    const std::function<void(const RequestRow&, const v1::Route&)>& take) {
  v1::ComputeRoutesRequest request;
  *request.mutable_topology() = topology;
  for (const RequestRow& row : rows) *request.add_routes() = row.spec;
  size_t next = 0;
  return session.client().ComputeRoutes(
      request,
      [&](const v1::Route& route) {
        session.WarnOfAll(route.warnings());
        take(rows[next], route);
        return ++next < rows.size();
      },
      session.options());
}

absl::StatusOr<Exit> RouteMany(RouteArguments& arguments) {
  Session& session = arguments.session;
  NINES_ASSIGN_OR_RETURN(
      const auto rows,
      ReadRequestFile(session, arguments.requests, arguments.spec));
  v1::TopologyRef topology;
  NINES_RETURN_IF_ERROR(session.Open(topology));
  TextRows table = {RouteTableHeader()};
  std::vector<v1::Route> drawn;
  uint32_t revision = 0;
  Exit exit = Exit::kDone;
  const absl::Status status = RouteAll(
      session, topology, rows,
      [&](const RequestRow& row, const v1::Route& route) {
        if (route.has_error()) {
          std::cerr << "nines: "
                    << Printable(row.place + ": " + route.error().message())
                    << "\n";
          exit = Exit::kBadInput;
        }
        revision = std::max(revision, route.revision());
        if (arguments.map.wanted()) drawn.push_back(route);
        if (!session.PrintedJson(route)) table.push_back(RouteTableRow(route));
      });
  if (table.size() > 1) PrintTable(table);
  NINES_RETURN_IF_ERROR(status);
  NINES_RETURN_IF_ERROR(arguments.map.Write(session, revision, drawn));
  return exit;
}

absl::StatusOr<Exit> Route(RouteArguments& arguments) {
  Session& session = arguments.session;
  if (arguments.requests.empty() ? arguments.spec.destination().empty()
                                 : !arguments.spec.source().empty()) {
    return BadRequest("give either the two nodes S and T, or --requests FILE");
  }
  if (arguments.as_job || arguments.runner.wanted()) {
    if (!arguments.requests.empty())
      return BadRequest(
          "for a table of requests as a job, use nines plan --demands");
    v1::JobSpec spec;
    *spec.mutable_route() = arguments.spec;
    return arguments.runner.Run(spec, [&](const v1::Job& job) {
      return arguments.map.Write(session, job.revision(),
                                 std::vector{job.result().route()});
    });
  }
  if (!arguments.requests.empty()) return RouteMany(arguments);
  v1::ComputeRouteRequest request;
  *request.mutable_route() = arguments.spec;
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  NINES_ASSIGN_OR_RETURN(
      const v1::Route route,
      session.client().ComputeRoute(request, session.options()));
  session.WarnOfAll(route.warnings());
  if (!session.PrintedJson(route)) PrintRoute(route, true);
  NINES_RETURN_IF_ERROR(
      arguments.map.Write(session, route.revision(), std::vector{route}));
  return ExitFor(route);
}

absl::StatusOr<Exit> Evaluate(Session& session,
                              v1::EvaluateRouteRequest& request) {
  if (request.paths().empty()) return BadRequest("give at least one --path");
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  NINES_ASSIGN_OR_RETURN(
      const v1::Route route,
      session.client().EvaluateRoute(request, session.options()));
  session.WarnOfAll(route.warnings());
  if (!session.PrintedJson(route)) PrintRoute(route, false);
  return Exit::kDone;
}

absl::StatusOr<v1::MethodScore> Score(Session& session,
                                      const v1::TopologyRef& topology,
                                      std::vector<RequestRow>& rows,
                                      v1::Method method) {
  for (RequestRow& row : rows) row.spec.mutable_search()->set_method(method);
  absl::Status refused;
  std::vector<double> seconds;
  double unavailability = 0;
  v1::MethodScore score;
  NINES_RETURN_IF_ERROR(RouteAll(
      session, topology, rows,
      [&](const RequestRow& row, const v1::Route& route) {
        if (route.has_error())
          refused.Update(At(row.place, FromError(route.error())));
        score.set_accepted(score.accepted() +
                           (route.outcome() == v1::OUTCOME_MET ? 1 : 0));
        unavailability += route.unavailability();
        seconds.push_back(route.compute_seconds());
        score.set_total_seconds(score.total_seconds() +
                                route.compute_seconds());
      }));
  NINES_RETURN_IF_ERROR(refused);
  const auto count = static_cast<double>(rows.size());
  std::ranges::sort(seconds);
  score.set_method(method);
  score.set_acceptance_ratio(score.accepted() / count);
  score.set_mean_unavailability(unavailability / count);
  score.set_median_seconds(seconds[seconds.size() / 2]);
  return score;
}

absl::StatusOr<Exit> Compare(RouteArguments& arguments,
                             std::vector<int> methods) {
  Session& session = arguments.session;
  NINES_ASSIGN_OR_RETURN(
      auto rows, ReadRequestFile(session, arguments.requests, arguments.spec));
  v1::TopologyRef topology;
  NINES_RETURN_IF_ERROR(session.Open(topology));
  if (methods.empty()) {
    for (int method = v1::METHOD_EXACT; method <= v1::Method_MAX; ++method)
      methods.push_back(method);
  }
  v1::Comparison comparison;
  comparison.set_request_count(static_cast<int>(rows.size()));
  TextRows table = {{"method", "accepted", "mean unavailability", "median time",
                     "total time"}};
  for (const int method : methods) {
    NINES_ASSIGN_OR_RETURN(
        const v1::MethodScore score,
        Score(session, topology, rows, static_cast<v1::Method>(method)));
    *comparison.add_methods() = score;
    table.push_back(
        {MethodNames()[method - 1],
         absl::StrFormat("%d of %d (%.1f%%)", score.accepted(), rows.size(),
                         100 * score.acceptance_ratio()),
         Scientific(score.mean_unavailability()),
         Duration(score.median_seconds()), Duration(score.total_seconds())});
  }
  if (!session.PrintedJson(comparison)) PrintTable(table);
  return Exit::kDone;
}

}  // namespace

void AddRouteCommands(Command& program) {
  Command route =
      program.Subcommand("route", "Find the best route between two nodes");
  auto& routing = route.Arguments<RouteArguments>();
  routing.session.AddNetwork(route);
  route.Text("S", "", "The source", *routing.spec.mutable_source());
  route.Text("T", "", "The destination", *routing.spec.mutable_destination());
  route.Text("--requests", "FILE", "A table of requests, instead of S and T",
             routing.requests);
  route.Flag("--job",
             "Run it as a job, without a budget, until proven or Ctrl-C",
             routing.as_job);
  routing.map.Add(route);
  AddRouteOptions(route, routing.spec);
  routing.runner.AddOptions(route);
  route.Run([&] { return Route(routing); });

  Command evaluate =
      program.Subcommand("evaluate", "Give the availability of chosen paths");
  auto& session = evaluate.Arguments<Session>();
  auto& request = evaluate.Arguments<v1::EvaluateRouteRequest>();
  session.AddNetwork(evaluate);
  AddPathOption(evaluate, "--path", "A path", *request.mutable_paths());
  session.AddCommonOptions(evaluate);
  evaluate.Run([&] { return Evaluate(session, request); });

  Command compare =
      program.Subcommand("compare", "Run the routing methods side by side");
  auto& comparing = compare.Arguments<RouteArguments>();
  auto& methods = compare.Arguments<std::vector<int>>();
  comparing.session.AddNetwork(compare);
  compare.Text("--requests", "FILE", "A table of requests", comparing.requests,
               Command::Times::kOnce);
  compare.Choice(
      "--method", MethodNames(), "Only some of",
      [&](int method) { methods.push_back(method); }, Command::Times::kAny);
  AddTargetOptions(compare, comparing.spec);
  comparing.session.AddCommonOptions(compare);
  compare.Run([&] { return Compare(comparing, methods); });
}

}  // namespace nines
