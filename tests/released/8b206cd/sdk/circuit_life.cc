// One circuit from its hold to its release, as docs/provisioning.md tells it.
// Usage: circuit_life HOST:PORT, with docs/examples/utility.json stored as
// "net".
#include <nines/client.h>

#include <cstdlib>
#include <iostream>

namespace {

template <class T>
T OrExit(absl::StatusOr<T> result) {
  if (result.ok()) return *std::move(result);
  std::cerr << result.status() << "\n";
  std::exit(3);
}

template <class Request>
Request ForCircuit() {
  Request request;
  request.set_topology("net");
  request.set_id("c-17");
  return request;
}

}  // namespace

int main(int argc, char** argv) {
  namespace v1 = nines::v1;
  if (argc != 2) return 2;
  const nines::Client client(argv[1]);

  v1::ReserveRequest reserve;
  reserve.set_topology("net");
  reserve.mutable_booking()->set_id("c-17");
  reserve.mutable_booking()->set_hold_seconds(300);
  v1::RouteSpec& spec = *reserve.mutable_booking()->mutable_route();
  spec.set_source("Madrid");
  spec.set_destination("Bilbao");
  spec.set_availability(0.9999);
  spec.set_bandwidth_unit("VC-12");
  spec.set_max_delay_difference_ms(3);
  const v1::Route route = OrExit(client.Reserve(reserve)).route();
  if (route.outcome() != v1::OUTCOME_MET) {
    std::cerr << route.shortfall().message() << "\n";
    return 1;
  }
  OrExit(
      client.ConfirmReservation(ForCircuit<v1::ConfirmReservationRequest>()));

  v1::PatchTopologyRequest cut;
  cut.set_name("net");
  cut.set_expected_revision(route.revision());
  v1::Element& link = *cut.add_mark_down();
  link.set_kind(v1::ELEMENT_KIND_LINK);
  link.set_id(route.paths(0).links(0));
  const v1::PatchTopologyResponse impact = OrExit(client.PatchTopology(cut));
  for (const v1::Reservation& hit : impact.impaired()) {
    std::cout << hit.id() << " fell to " << 1 - hit.unavailability() << "\n";
  }

  const auto moved = OrExit(
      client.RerouteReservation(ForCircuit<v1::RerouteReservationRequest>()));
  if (moved.rerouted())
    std::cout << "moved, and now at " << moved.route().availability() << "\n";

  OrExit(
      client.ReleaseReservation(ForCircuit<v1::ReleaseReservationRequest>()));
  std::cout << "released\n";
}
