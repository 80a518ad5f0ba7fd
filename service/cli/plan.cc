// nines plan.
#include "absl/strings/str_format.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/map_option.h"
#include "service/cli/plan_options.h"
#include "service/cli/print.h"

namespace nines {
namespace {

void PrintPlan(const v1::Plan& plan) {
  TextRows routes = {RouteTableHeader()};
  for (const v1::Route& route : plan.routes())
    routes.push_back(RouteTableRow(route));
  PrintTable(routes);
  PrintTable(
      {{},
       {"Routes",
        absl::StrFormat("%d of %d, of which %d met and %d proven best",
                        plan.routes_size(), plan.demand_count(),
                        plan.met_count(), plan.proven_count())},
       {"Mean unavailability", FigureWithDowntime(plan.mean_unavailability())},
       {"Worst", FigureWithDowntime(plan.worst_unavailability())},
       {"Single points of failure",
        absl::StrCat(plan.single_points_of_failure_size())}});
  TextRows points;
  for (const v1::SinglePointOfFailure& point :
       plan.single_points_of_failure()) {
    if (points.size() == 20) {
      points.push_back({"... --json lists them all"});
      break;
    }
    std::vector<std::string> sources;
    for (const int route : point.routes())
      sources.push_back(plan.routes(route).source());
    points.push_back({ElementName(point.element()),
                      Downtime(point.unavailability()) + " a year",
                      "for " + Listed(sources, 6)});
  }
  PrintTable(points, 2);
}

struct PlanArguments {
  JobRunner runner;
  PlanOptions options;
  MapOption map;
  v1::JobSpec spec;
  std::string csv;
  std::string xlsx;
};

absl::Status WriteFiles(PlanArguments& arguments, const v1::Job& job) {
  Session& session = arguments.runner.session();
  for (const std::string* path : {&arguments.csv, &arguments.xlsx}) {
    if (path->empty()) continue;
    v1::ExportPlanRequest request;
    request.set_xlsx(path == &arguments.xlsx);
    request.set_job(job.id());
    NINES_ASSIGN_OR_RETURN(
        const auto table,
        session.client().ExportPlan(request, session.file_options()));
    NINES_RETURN_IF_ERROR(WriteFile(*path, table.content()));
  }
  return arguments.map.Write(session, job);
}

}  // namespace

Exit ShowPlan(Session& session, const v1::JobResult& result) {
  const v1::Plan& plan = result.plan();
  return session.Show(plan, PrintPlan, plan.met_count() == plan.demand_count());
}

void AddPlanCommand(Command& program) {
  Command command = program.Subcommand(
      "plan", "Route every site to its concentrator, or a list of demands");
  auto& arguments = command.Arguments<PlanArguments>();
  v1::PlanSpec& plan = *arguments.spec.mutable_plan();
  arguments.runner.session().AddNetwork(command);
  arguments.options.Add(command, plan);
  command.Text("--csv", "FILE", "Also write the routes as a table",
               arguments.csv);
  command.Text("--xlsx", "FILE", "Also write the routes as a workbook",
               arguments.xlsx);
  arguments.map.Add(command);
  AddRouteOptions(command, *plan.mutable_route());
  arguments.runner.AddOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(
        arguments.options.Complete(arguments.runner.session(), plan));
    return arguments.runner.Run(arguments.spec, [&](const v1::Job& job) {
      return WriteFiles(arguments, job);
    });
  });
}

}  // namespace nines
