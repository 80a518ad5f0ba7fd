// A plan as CSV.
#include <algorithm>

#include "core/routing/evaluator.h"
#include "service/base/call.h"
#include "service/formats/csv.h"
#include "service/formats/csv_workbook.h"
#include "service/formats/text.h"
#include "service/jobs/job_queue.h"

namespace nines {
namespace {

// A caller's plan may be any message. Each single point's name is repeated for
// each of its routes, so the table can be far larger than the plan.
absl::Status CheckPlan(const v1::Plan& plan) {
  for (const v1::Route& route : plan.routes()) {
    if (route.paths_size() > kMaxPaths)
      return BadRequest("a route of the plan has more than ", kMaxPaths,
                        " paths");
  }
  size_t bytes = 0;
  for (const auto& point : plan.single_points_of_failure()) {
    for (const int route : point.routes()) {
      if (route < 0 || route >= plan.routes_size())
        return BadRequest("a single point of failure names route ", route,
                          ", but the plan has ",
                          Count(plan.routes_size(), "route"));
      bytes += point.element().id().size() + sizeof "link ; ";
    }
  }
  if (bytes < kMaxMessageBytes) return absl::OkStatus();
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
               "the table would be larger than ", kMaxMessageBytes >> 20,
               " MiB");
}

std::string PlanCsv(const v1::Plan& plan) {
  std::vector<std::vector<std::string>> single_points(plan.routes_size());
  for (const v1::SinglePointOfFailure& point :
       plan.single_points_of_failure()) {
    for (const int route : point.routes()) {
      single_points[route].push_back(KindName(point.element().kind()) + " " +
                                     point.element().id());
    }
  }
  int most_paths = 0;
  for (const v1::Route& route : plan.routes())
    most_paths = std::max(most_paths, route.paths_size());
  // The byte-order mark makes spreadsheets read UTF-8.
  std::string csv = absl::StrCat(
      kUtf8Mark,
      "source,destination,outcome,unavailability,downtime_minutes_per_year,"
      "proven_optimal,"
      "single_points_of_failure");
  for (int i = 1; i <= most_paths; ++i)
    absl::StrAppend(&csv, ",path_", i, "_nodes,path_", i, "_links");
  for (int row = 0; row < plan.routes_size(); ++row) {
    const v1::Route& route = plan.routes(row);
    absl::StrAppend(&csv, "\r\n", CsvText(route.source()), ",",
                    CsvText(route.destination()), ",",
                    v1::Outcome_Name(route.outcome()), ",",
                    Decimal(route.unavailability()), ",",
                    Decimal(route.downtime_minutes_per_year()),
                    route.proven_optimal() ? ",true," : ",false,",
                    CsvList(single_points[row]));
    for (int i = 0; i < most_paths; ++i) {
      const v1::Path& path = i < route.paths_size()
                                 ? route.paths(i)
                                 : v1::Path::default_instance();
      absl::StrAppend(&csv, ",",
                      CsvList({path.nodes().begin(), path.nodes().end()}), ",",
                      CsvList({path.links().begin(), path.links().end()}));
    }
  }
  return csv + "\r\n";
}

}  // namespace

absl::StatusOr<v1::ExportPlanResponse> calls::ExportPlan(
    const v1::ExportPlanRequest& request, const Call& call) {
  v1::Job job;
  if (request.has_job()) {
    NINES_ASSIGN_OR_RETURN(job, call.jobs.GetAnswered(request.job()));
    if (!job.result().has_plan())
      return BadRequest("job ", Quote(job.id()), " is of the kind ",
                        Quote(job.kind()), ", not a plan");
  } else if (!request.has_plan()) {
    return BadRequest("give a plan, or the id of its job");
  }
  const v1::Plan& plan =
      request.has_job() ? job.result().plan() : request.plan();
  NINES_RETURN_IF_ERROR(CheckPlan(plan));
  v1::ExportPlanResponse response;
  response.set_content(PlanCsv(plan));
  if (request.xlsx()) {
    NINES_ASSIGN_OR_RETURN(*response.mutable_content(),
                           CsvAsWorkbook(response.content(), "Plan"));
  }
  return response;
}

}  // namespace nines
