#include "service/base/call.h"
#include "service/jobs/job_queue.h"
#include "service/topology/inspect.h"
#include "service/web/map_page.h"

namespace nines {
namespace {

absl::StatusOr<MapContent> ContentOf(const v1::Job& job) {
  const v1::JobResult& result = job.result();
  if (result.has_route()) return MapOf(std::vector{result.route()});
  if (result.has_plan()) return MapOf(result.plan());
  if (result.has_spine()) return MapOf(result.spine());
  return BadRequest("job ", Quote(job.id()), " is of the kind ",
                    Quote(job.kind()),
                    ", but a map shows a route, a plan or a spine");
}

MapContent ContentOf(const Snapshot& snapshot,
                     const v1::DrawMapRequest& request) {
  if (request.has_plan()) return MapOf(request.plan());
  if (request.has_spine()) return MapOf(request.spine());
  if (request.routes().empty()) return MapOf(Inspect(snapshot));
  return MapOf(std::vector(request.routes().begin(), request.routes().end()));
}

}  // namespace

absl::StatusOr<v1::DrawMapResponse> calls::DrawMap(
    const v1::DrawMapRequest& request, const Call& call) {
  const bool of_job = !request.job().empty();
  if (int{!request.routes().empty()} + int{request.has_plan()} +
          int{request.has_spine()} + int{of_job} >
      1)
    return BadRequest("give at most one of: routes, a plan, a spine, a job");
  v1::Job job;
  if (of_job) {
    NINES_ASSIGN_OR_RETURN(job, call.jobs.GetAnswered(request.job()));
  }
  const bool own_network = of_job && !request.has_topology();
  if (own_network && job.topology().empty())
    return BadRequest(
        "job ", Quote(job.id()),
        " carried its topology, which is not kept; give it again");
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         own_network
                             ? call.catalog.Get(job.topology(), job.revision())
                             : call.catalog.Resolve(request.topology()));
  NINES_ASSIGN_OR_RETURN(
      const MapContent content,
      of_job ? ContentOf(job) : ContentOf(*snapshot, request));
  v1::DrawMapResponse response;
  NINES_ASSIGN_OR_RETURN(*response.mutable_content(),
                         RenderMap(*snapshot, content));
  return response;
}

}  // namespace nines
