#include "tests/support/circuits.h"

#include "service/formats/import.h"

namespace nines::test {

absl::StatusOr<v1::CircuitCheck> CheckAll(
    const Client& client, const v1::CheckCircuitsRequest& request,
    std::vector<std::string>* faults) {
  v1::CircuitCheck whole;
  std::string csv;
  absl::Status status =
      client.CheckCircuits(request, [&](const v1::CircuitCheck& part) {
        whole.MergeFrom(part);
        csv += part.csv();
        return true;
      });
  for (const v1::Error& fault : whole.faults()) {
    if (faults != nullptr) faults->push_back(fault.message());
  }
  if (!status.ok()) return status;
  whole.set_csv(csv);
  return whole;
}

absl::StatusOr<v1::AdoptionResult> Adopt(
    const Client& client, const v1::AdoptCircuitsRequest& request) {
  v1::AdoptionResult result;
  absl::Status status =
      client.AdoptCircuits(request, [&](const v1::Adoption& part) {
        result = part.result();
        return true;
      });
  if (!status.ok()) return status;
  return result;
}

std::vector<v1::Reservation> ListAll(const Client& client,
                                     v1::ListReservationsRequest request) {
  std::vector<v1::Reservation> all;
  do {
    const auto page = Value(client.ListReservations(request));
    all.insert(all.end(), page.reservations().begin(),
               page.reservations().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

std::vector<v1::ReservationEvent> EventsSoFar(const Client& client,
                                              const std::string& topology,
                                              uint64_t after) {
  v1::ListReservationsRequest listing;
  listing.set_topology(topology);
  listing.set_page_size(1);
  const uint64_t newest =
      Value(client.ListReservations(listing)).event_sequence();
  std::vector<v1::ReservationEvent> events;
  if (newest == after) return events;
  v1::WatchReservationsRequest watch;
  watch.set_topology(topology);
  watch.set_after_sequence(after);
  Check(client.WatchReservations(watch, [&](const v1::ReservationEvent& event) {
    events.push_back(event);
    return event.sequence() < newest;
  }));
  return events;
}

v1::Topology TopologyFromCsv(const std::string& table) {
  v1::ImportTopologyRequest request;
  request.mutable_file()->set_content(table);
  return Value(Import(request)).topology();
}

}  // namespace nines::test
