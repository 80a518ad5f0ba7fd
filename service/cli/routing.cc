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

constexpr const char* kAllowStaleHelp =
    "While the server's store is away, take its last revision";

struct RouteArguments {
  JobRunner runner;
  Session& session = runner.session();
  MapOption map;
  bool as_job = false;
  bool allow_stale = false;
  v1::RouteSpec spec;
  std::string requests;
};

Exit Show(Session& session, const v1::Route& route) {
  return session.Show<v1::Route>(
      route, [](const v1::Route& found) { PrintRoute(found, true); },
      route.outcome() == v1::OUTCOME_MET);
}

absl::StatusOr<Exit> RouteMany(RouteArguments& arguments) {
  Session& session = arguments.session;
  NINES_ASSIGN_OR_RETURN(
      const auto read,
      session.ReadTable(arguments.requests, v1::TABLE_KIND_REQUESTS,
                        arguments.spec));
  v1::ComputeRoutesRequest request;
  request.mutable_topology()->set_allow_stale(arguments.allow_stale);
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  for (const v1::RequestRow& row : read.requests())
    *request.add_routes() = row.route();
  TextRows table = {RouteTableHeader()};
  v1::DrawMapRequest drawn;
  uint32_t revision = 0;
  Exit exit = Exit::kDone;
  int next = 0;
  const absl::Status status = session.client().ComputeRoutes(
      request,
      [&](const v1::Route& route) {
        session.WarnOfAll(route.warnings());
        if (route.has_error()) {
          std::cerr << "nines: "
                    << Printable(read.requests(next).place() + ": " +
                                 route.error().message())
                    << "\n";
          exit = Exit::kBadInput;
        }
        revision = std::max(revision, route.revision());
        if (arguments.map.wanted()) *drawn.add_routes() = route;
        if (!session.PrintedJson(route)) table.push_back(RouteTableRow(route));
        return ++next < read.requests_size();
      },
      session.options());
  if (table.size() > 1) PrintTable(table);
  NINES_RETURN_IF_ERROR(status);
  NINES_RETURN_IF_ERROR(
      arguments.map.Write(session, revision, std::move(drawn)));
  return exit;
}

absl::StatusOr<Exit> Route(RouteArguments& arguments) {
  Session& session = arguments.session;
  if (arguments.requests.empty() ? arguments.spec.destination().empty()
                                 : !arguments.spec.source().empty()) {
    return BadRequest("give either the two nodes S and T, or --requests FILE");
  }
  if (arguments.allow_stale && arguments.map.wanted())
    return BadRequest(
        "--html needs the store, and so cannot go with --allow-stale");
  if (arguments.as_job || arguments.runner.wanted()) {
    if (!arguments.requests.empty())
      return BadRequest(
          "for a table of requests as a job, use nines plan --demands");
    if (arguments.allow_stale)
      return BadRequest("a job needs the store, so it takes no --allow-stale");
    v1::JobSpec spec;
    *spec.mutable_route() = arguments.spec;
    return arguments.runner.Run(spec, [&](const v1::Job& job) {
      return arguments.map.Write(session, job);
    });
  }
  if (!arguments.requests.empty()) return RouteMany(arguments);
  v1::ComputeRouteRequest request;
  request.mutable_topology()->set_allow_stale(arguments.allow_stale);
  *request.mutable_route() = arguments.spec;
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  NINES_ASSIGN_OR_RETURN(
      const v1::Route route,
      session.client().ComputeRoute(request, session.options()));
  const Exit exit = Show(session, route);
  v1::DrawMapRequest drawn;
  *drawn.add_routes() = route;
  NINES_RETURN_IF_ERROR(arguments.map.Write(session, route.revision(), drawn));
  return exit;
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

void PrintComparison(const v1::Comparison& comparison) {
  const auto names = MethodNames();
  TextRows table = {{"method", "accepted", "mean unavailability", "median time",
                     "total time"}};
  for (const v1::MethodScore& score : comparison.methods()) {
    const auto name = std::ranges::find(
        names, score.method(), &std::pair<std::string, v1::Method>::second);
    table.push_back(
        {name == names.end() ? absl::StrCat("method ", score.method())
                             : name->first,
         absl::StrFormat("%d of %d (%.1f%%)", score.accepted(),
                         comparison.request_count(),
                         100 * score.acceptance_ratio()),
         Scientific(score.mean_unavailability()),
         Duration(score.median_seconds()), Duration(score.total_seconds())});
  }
  PrintTable(table);
}

absl::StatusOr<Exit> Compare(RouteArguments& arguments,
                             v1::CompareMethodsRequest& request) {
  Session& session = arguments.session;
  NINES_ASSIGN_OR_RETURN(
      auto table, session.ReadTable(arguments.requests, v1::TABLE_KIND_REQUESTS,
                                    arguments.spec));
  request.mutable_requests()->Swap(table.mutable_requests());
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  // --timeout is for each method.
  CallOptions options = session.options();
  if (options.timeout)
    *options.timeout *= request.methods().empty() ? std::ssize(MethodNames())
                                                  : request.methods_size();
  v1::Comparison comparison;
  NINES_RETURN_IF_ERROR(session.client().CompareMethods(
      request,
      [&](const v1::Comparison& so_far) {
        comparison = so_far;
        return true;
      },
      options));
  return session.Show(comparison, PrintComparison);
}

}  // namespace

Exit ShowRoute(Session& session, const v1::JobResult& result) {
  return Show(session, result.route());
}

void AddRouteCommand(Command& program) {
  Command route =
      program.Subcommand("route", "Find the best route between two nodes");
  auto& routing = route.Arguments<RouteArguments>();
  routing.session.AddNetwork(route);
  route.Text("S", "", "The source", *routing.spec.mutable_source());
  route.Text("T", "", "The destination", *routing.spec.mutable_destination());
  route.Table("--requests", "A table of requests, instead of S and T",
              routing.requests);
  route.Flag("--job",
             "Run it as a job, without a budget, until proven or Ctrl-C",
             routing.as_job);
  route.Flag("--allow-stale", kAllowStaleHelp, routing.allow_stale);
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
  evaluate.Flag("--allow-stale", kAllowStaleHelp,
                [&] { request.mutable_topology()->set_allow_stale(true); });
  session.AddCommonOptions(evaluate);
  evaluate.Run([&] { return Evaluate(session, request); });

  Command compare =
      program.Subcommand("compare", "Run the routing methods side by side");
  auto& comparing = compare.Arguments<RouteArguments>();
  auto& comparison = compare.Arguments<v1::CompareMethodsRequest>();
  comparing.session.AddNetwork(compare);
  compare.Table("--requests", "A table of requests", comparing.requests,
                Command::Times::kOnce);
  compare.Choice<v1::Method>(
      "--method", MethodNames(), "Only some of",
      [&](auto method) { comparison.add_methods(method); },
      Command::Times::kAny);
  AddTargetOptions(compare, comparing.spec);
  comparing.session.AddCommonOptions(compare);
  compare.Run([&] { return Compare(comparing, comparison); });
}

}  // namespace nines
