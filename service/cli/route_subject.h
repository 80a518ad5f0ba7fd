// The routes that a command is about: one between two nodes, given paths, a
// plan's, or reservations. They are found as the network stands.
#pragma once

#include "service/cli/route_options.h"

namespace nines {

class RouteSubject {
 public:
  using Routes = google::protobuf::RepeatedPtrField<v1::NamedRoute>;

  // Follows the argument NET.
  void Add(Command& command);

  // What each search starts from, for AddRouteOptions.
  v1::RouteSpec& route() { return route_; }
  // The file of --demands.
  const std::string& demands_path() const { return demands_path_; }
  // How many ways of naming routes were used.
  int ways() const;

  // Opens the session's network, and adds the routes, each with its δ.
  absl::Status Find(Session& session, v1::TopologyRef& topology,
                    Routes& routes) const;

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
    return Find(session, *request.mutable_topology(),
                *request.mutable_routes());
  }

 private:
  absl::Status FindPlan(Session& session, const v1::TopologyRef& topology,
                        Routes& routes) const;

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

}  // namespace nines
