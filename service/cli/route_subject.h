// The routes that a command is about: one between two nodes, given paths, a
// plan's, or reservations. They are found as the network stands.
#pragma once

#include "service/cli/route_options.h"

namespace nines {

class RouteSubject {
 public:
  // Follows the argument NET.
  void Add(Command& command);

  // What each search starts from, for AddRouteOptions.
  v1::RouteSpec& route() { return route_; }
  // The file of --demands.
  const std::string& demands_path() const { return demands_path_; }
  // How many ways of naming routes were used.
  int ways() const;

  // Opens the session's network, and gives the request its routes, each with
  // its δ, or its plan.
  template <class Request>
  absl::Status Find(Session& session, v1::TopologyRef& topology,
                    Request& request) const {
    NINES_RETURN_IF_ERROR(session.Open(topology));
    if (ways() == 0) return absl::OkStatus();
    if (given_.paths().empty() && route_.source().empty())
      return MakePlan(session, *request.mutable_plan());
    return FindRoute(session, topology, *request.add_routes());
  }

  // The same for a request that may name reservations instead.
  template <class Request>
  absl::Status Fill(Session& session, Request& request) const {
    if (ways() + int{request.all_reservations() ||
                     !request.reservations().empty()} !=
        1) {
      return BadRequest(
          "give just one of: the two nodes S and T, --path, a plan with --to "
          "or --demands, or reservations");
    }
    return Find(session, *request.mutable_topology(), request);
  }

 private:
  absl::Status MakePlan(Session& session, v1::PlanSpec& plan) const;
  absl::Status FindRoute(Session& session, const v1::TopologyRef& topology,
                         v1::NamedRoute& named) const;

  v1::RouteSpec route_;
  v1::PlanSpec plan_;
  v1::NamedRoute given_;
  std::string demands_path_;
};

template <class Request>
void AddReservationOptions(Command& command, Request& request) {
  AddListOption(command, "--reservation", "Instead, these reservations",
                [&](const std::string& id) { request.add_reservations(id); });
  command.Flag("--reservations", "Instead, every reservation",
               [&] { request.set_all_reservations(true); });
}

// A job on the request's topology, which the request gives up.
template <class Request>
v1::JobSpec JobOnTopologyOf(Request& request) {
  v1::JobSpec spec;
  spec.set_allocated_topology(request.release_topology());
  return spec;
}

}  // namespace nines
