#include "service/cli/route_subject.h"

#include "service/analysis/named_routes.h"

namespace nines {

void RouteSubject::Add(Command& command) {
  command.Text("S", "", "The source of a route to find",
               *route_.mutable_source());
  command.Text("T", "", "Its destination", *route_.mutable_destination());
  AddPathOption(command, "--path", "Instead, a path", *given_.mutable_paths());
  AddListOption(
      command, "--to", "Instead, the plan to these concentrators",
      [this](const std::string& name) { plan_.add_concentrators(name); });
  command.Table("--demands", "Instead, the plan of these demands",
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

absl::Status RouteSubject::FindRoute(Session& session,
                                     const v1::TopologyRef& topology,
                                     v1::NamedRoute& named) const {
  const std::optional<double> availability = AvailabilityOf(route_);
  if (!given_.paths().empty()) {
    named = given_;
    if (availability) named.set_availability(*availability);
    return absl::OkStatus();
  }
  v1::ComputeRouteRequest request;
  *request.mutable_topology() = topology;
  *request.mutable_route() = route_;
  NINES_ASSIGN_OR_RETURN(
      const v1::Route route,
      session.client().ComputeRoute(request, session.options()));
  if (route.has_shortfall()) session.Warn(route.shortfall().message());
  named = Named(route, availability);
  return absl::OkStatus();
}

absl::Status RouteSubject::MakePlan(Session& session,
                                    v1::PlanSpec& plan) const {
  plan = plan_;
  *plan.mutable_route() = route_;
  return demands_path_.empty() ? absl::OkStatus()
                               : ReadPlanDemands(session, demands_path_, plan);
}

}  // namespace nines
