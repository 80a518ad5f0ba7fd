#include "service/cli/route_subject.h"

#include "service/cli/interrupt.h"
#include "service/cli/job_runner.h"

namespace nines {
namespace {

void SetTarget(const v1::RouteSpec& spec, v1::NamedRoute& named) {
  if (spec.has_availability()) named.set_availability(spec.availability());
  if (spec.has_max_unavailability())
    named.set_availability(1 - spec.max_unavailability());
}

v1::NamedRoute Named(const v1::Route& route, const v1::RouteSpec& spec) {
  v1::NamedRoute named;
  const auto& labels = route.paths().empty()
                           ? v1::Path::default_instance().node_labels()
                           : route.paths(0).node_labels();
  named.set_id(labels.empty() ? route.source() + " to " + route.destination()
                              : labels[0] + " to " + *labels.rbegin());
  named.set_source(route.source());
  for (const v1::Path& path : route.paths())
    *named.add_paths()->mutable_links() = path.links();
  SetTarget(spec, named);
  return named;
}

}  // namespace

void RouteSubject::Add(Command& command) {
  command.Text("S", "", "The source of a route to find",
               *route_.mutable_source());
  command.Text("T", "", "Its destination", *route_.mutable_destination());
  AddPathOption(command, "--path", "Instead, a path", *given_.mutable_paths());
  AddListOption(
      command, "--to", "Instead, the plan to these concentrators",
      [this](const std::string& name) { plan_.add_concentrators(name); });
  command.Text("--demands", "FILE", "Instead, the plan of these demands",
               demands_path_);
  command.Flag("--topology-demands",
               "Instead, the plan of the network's demands",
               [this] { plan_.set_topology_demands(true); });
}

int RouteSubject::ways() const {
  return int{!route_.source().empty()} + int{!given_.paths().empty()} +
         int{!plan_.concentrators().empty()} + int{plan_.topology_demands()} +
         int{!demands_path_.empty()};
}

absl::Status RouteSubject::Find(Session& session, v1::TopologyRef& topology,
                                Routes& routes) const {
  NINES_RETURN_IF_ERROR(session.Open(topology));
  if (!given_.paths().empty()) {
    SetTarget(route_, *routes.Add() = given_);
    return absl::OkStatus();
  }
  if (route_.source().empty())
    return ways() == 0 ? absl::OkStatus() : FindPlan(session, topology, routes);
  v1::ComputeRouteRequest request;
  *request.mutable_topology() = topology;
  *request.mutable_route() = route_;
  NINES_ASSIGN_OR_RETURN(
      const v1::Route route,
      session.client().ComputeRoute(request, session.options()));
  if (route.has_shortfall()) session.Warn(route.shortfall().message());
  *routes.Add() = Named(route, route_);
  return absl::OkStatus();
}

absl::Status RouteSubject::FindPlan(Session& session,
                                    const v1::TopologyRef& topology,
                                    Routes& routes) const {
  v1::JobSpec spec;
  *spec.mutable_topology() = topology;
  v1::PlanSpec& plan = *spec.mutable_plan() = plan_;
  *plan.mutable_route() = route_;
  if (!demands_path_.empty()) {
    NINES_ASSIGN_OR_RETURN(const auto rows,
                           ReadRequestFile(session, demands_path_, {}));
    for (const RequestRow& row : rows) *plan.add_demands() = row.spec;
  }
  v1::GetTopologyResponse stored;
  if (plan.topology_demands()) {
    v1::GetTopologyRequest request;
    request.set_name(topology.name());
    NINES_ASSIGN_OR_RETURN(
        stored, session.client().GetTopology(request, session.options()));
    spec.mutable_topology()->set_revision(stored.info().revision());
  }
  const Interrupt interrupt;
  NINES_ASSIGN_OR_RETURN(const JobHandle handle,
                         session.client().Start(spec, "", session.options()));
  const absl::StatusOr<v1::Job> job = Follow(handle, interrupt.token());
  // Nobody is told the job's id, so it must not stay.
  if (!job.ok()) handle.Cancel(session.options()).IgnoreError();
  v1::DeleteJobRequest deletion;
  deletion.set_id(handle.id());
  session.client().DeleteJob(deletion, session.options()).IgnoreError();
  NINES_RETURN_IF_ERROR(job.status());
  if (job->has_error()) return FromError(job->error());
  if (job->state() != v1::JOB_STATE_DONE)
    return absl::CancelledError("the plan was cancelled");
  for (const v1::Route& route : job->result().plan().routes()) {
    const int index = routes.size();
    v1::NamedRoute& named = *routes.Add() = Named(route, route_);
    if (!plan.demands().empty()) SetTarget(plan.demands(index), named);
    if (plan.topology_demands() &&
        stored.topology().demands(index).has_availability())
      named.set_availability(stored.topology().demands(index).availability());
  }
  return absl::OkStatus();
}

}  // namespace nines
