#include "service/base/call.h"
#include "service/base/metrics.h"
#include "service/circuits/ledger.h"

namespace nines {

absl::StatusOr<v1::Reservation> calls::Reserve(
    const v1::ReserveRequest& request, const Call& call) {
  v1::ReserveBatchRequest batch;
  batch.set_topology(request.topology());
  *batch.add_bookings() = request.booking();
  NINES_ASSIGN_OR_RETURN(v1::ReserveBatchResponse response,
                         ReserveBatch(batch, call));
  return std::move(*response.mutable_reservations(0));
}

absl::StatusOr<v1::ReserveBatchResponse> calls::ReserveBatch(
    const v1::ReserveBatchRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(v1::ReserveBatchResponse response,
                         call.ledger.Reserve(request, call.control));
  for (const v1::Reservation& reservation : response.reservations())
    call.metrics.CountRoute(reservation.route());
  return response;
}

absl::StatusOr<v1::Reservation> calls::ConfirmReservation(
    const v1::ConfirmReservationRequest& request, const Call& call) {
  return call.ledger.Confirm(request.topology(), request.id());
}

absl::StatusOr<v1::ReleaseReservationResponse> calls::ReleaseReservation(
    const v1::ReleaseReservationRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(const bool released,
                         call.ledger.Release(request.topology(), request.id()));
  v1::ReleaseReservationResponse response;
  response.set_released(released);
  return response;
}

absl::StatusOr<v1::Reservation> calls::GetReservation(
    const v1::GetReservationRequest& request, const Call& call) {
  return call.ledger.Get(request.topology(), request.id());
}

absl::StatusOr<v1::ListReservationsResponse> calls::ListReservations(
    const v1::ListReservationsRequest& request, const Call& call) {
  return call.ledger.List(request);
}

absl::StatusOr<v1::RerouteReservationResponse> calls::RerouteReservation(
    const v1::RerouteReservationRequest& request, const Call& call) {
  auto response =
      call.ledger.Reroute(request.topology(), request.id(), call.control);
  if (response.ok()) call.metrics.CountRoute(response->route());
  return response;
}

absl::Status calls::WatchReservations(
    const v1::WatchReservationsRequest& request, const Call& call,
    const Writer<v1::ReservationEvent>& write) {
  const WatchStop stop(call);
  NINES_RETURN_IF_ERROR(call.ledger.Watch(request, stop.token(), write));
  return WatchStop::StatusOf(call);
}

absl::StatusOr<v1::Usage> calls::GetUsage(const v1::GetUsageRequest& request,
                                          const Call& call) {
  SnapshotPtr snapshot;
  Booked booked;
  NINES_RETURN_IF_ERROR(
      call.ledger.Read(request.topology(), [&](Books& books) -> absl::Status {
        snapshot = books.snapshot();
        NINES_ASSIGN_OR_RETURN(booked.loads, books.ReadLoads());
        return absl::OkStatus();
      }));
  v1::Usage usage;
  usage.set_capacity_unit(snapshot->topology().capacity_unit());
  usage.set_revision(snapshot->revision());
  for (const LinkId link : snapshot->network().links())
    *usage.add_links() =
        UsageOf(*snapshot, link, booked.LoadOn(snapshot->link(link).id()));
  return usage;
}

}  // namespace nines
