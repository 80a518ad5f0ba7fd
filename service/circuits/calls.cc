#include "service/base/status.h"
#include "service/server/dispatch/api.h"

namespace nines {

absl::StatusOr<v1::Reservation> Api::Reserve(const v1::ReserveRequest& request,
                                             const Call& call) {
  v1::ReserveBatchRequest batch;
  batch.set_topology(request.topology());
  *batch.add_bookings() = request.booking();
  NINES_ASSIGN_OR_RETURN(v1::ReserveBatchResponse response,
                         ReserveBatch(batch, call));
  return std::move(*response.mutable_reservations(0));
}

absl::StatusOr<v1::ReserveBatchResponse> Api::ReserveBatch(
    const v1::ReserveBatchRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(v1::ReserveBatchResponse response,
                         ledger_.Reserve(request, call.control));
  for (const v1::Reservation& reservation : response.reservations())
    metrics_.CountRoute(reservation.route());
  return response;
}

absl::StatusOr<v1::Reservation> Api::ConfirmReservation(
    const v1::ConfirmReservationRequest& request, const Call& /*call*/) {
  return ledger_.Confirm(request.topology(), request.id());
}

absl::StatusOr<v1::ReleaseReservationResponse> Api::ReleaseReservation(
    const v1::ReleaseReservationRequest& request, const Call& /*call*/) {
  NINES_ASSIGN_OR_RETURN(const bool released,
                         ledger_.Release(request.topology(), request.id()));
  v1::ReleaseReservationResponse response;
  response.set_released(released);
  return response;
}

absl::StatusOr<v1::Reservation> Api::GetReservation(
    const v1::GetReservationRequest& request, const Call& /*call*/) {
  return ledger_.Get(request.topology(), request.id());
}

absl::StatusOr<v1::ListReservationsResponse> Api::ListReservations(
    const v1::ListReservationsRequest& request, const Call& /*call*/) {
  return ledger_.List(request);
}

absl::StatusOr<v1::RerouteReservationResponse> Api::RerouteReservation(
    const v1::RerouteReservationRequest& request, const Call& call) {
  auto response =
      ledger_.Reroute(request.topology(), request.id(), call.control);
  if (response.ok()) metrics_.CountRoute(response->route());
  return response;
}

}  // namespace nines
