#include "service/circuits/named_booking.h"

#include "service/base/status.h"
#include "service/circuits/given_circuit.h"
#include "service/routing/bandwidth.h"

namespace nines {
namespace {

v1::ShortfallReason ReasonFor(const v1::Finding& finding) {
  switch (finding.impairment()) {
    case v1::IMPAIRMENT_BELOW_TARGET:
      return finding.paths().empty() ? v1::SHORTFALL_REASON_AVAILABILITY
                                     : v1::SHORTFALL_REASON_NOT_CONNECTED;
    case v1::IMPAIRMENT_OVERBOOKED:
      return v1::SHORTFALL_REASON_BANDWIDTH;
    case v1::IMPAIRMENT_PROTECTION_LOST:
      return v1::SHORTFALL_REASON_TOO_FEW_PATHS;
    case v1::IMPAIRMENT_DELAY:
      return v1::SHORTFALL_REASON_DELAY;
    case v1::IMPAIRMENT_DELAY_DIFFERENCE:
      return v1::SHORTFALL_REASON_DELAY_DIFFERENCE;
    case v1::IMPAIRMENT_HOPS:
      return v1::SHORTFALL_REASON_HOPS;
    case v1::IMPAIRMENT_LENGTH:
      return v1::SHORTFALL_REASON_LENGTH;
    case v1::IMPAIRMENT_DISJOINTNESS:
      return v1::SHORTFALL_REASON_DISJOINTNESS;
    case v1::IMPAIRMENT_DIVERSITY:
    case v1::IMPAIRMENT_EXCLUSION:
      return v1::SHORTFALL_REASON_EXCLUSIONS;
    case v1::IMPAIRMENT_VIA:
      return v1::SHORTFALL_REASON_VIA;
    case v1::IMPAIRMENT_PATH_REMOVED:
    case v1::IMPAIRMENT_UNSPECIFIED:
    case NINES_SENTINELS(v1::Impairment):
      break;
  }
  return v1::SHORTFALL_REASON_NOT_CONNECTED;
}

}  // namespace

absl::StatusOr<v1::Reservation> ParseNamedBooking(const Snapshot& snapshot,
                                                  const v1::Booking& booking,
                                                  const Booked& booked) {
  v1::Circuit given;
  given.set_id(booking.id());
  *given.mutable_request() = booking.route();
  *given.mutable_paths() = booking.paths();
  CircuitParser parser(snapshot, true);
  v1::Reservation reservation;
  NINES_ASSIGN_OR_RETURN(NamedCircuit circuit,
                         parser.Parse(given, reservation));
  // Just to find that those it names exist.
  NINES_RETURN_IF_ERROR(
      AddBookedConstraints(snapshot, booking.route(), booked, circuit.rules));
  AddRoute(snapshot, circuit, reservation);
  for (const std::string& warning : parser.Warnings())
    reservation.mutable_route()->add_warnings(warning);
  return reservation;
}

void RefuseIfImpaired(v1::Reservation& reservation) {
  if (reservation.findings().empty()) return;
  const v1::Finding& first = reservation.findings(0);
  v1::Route& route = *reservation.mutable_route();
  route.set_outcome(v1::OUTCOME_INFEASIBLE);
  v1::Shortfall& shortfall = *route.mutable_shortfall();
  shortfall.set_reason(ReasonFor(first));
  *shortfall.mutable_elements() = first.elements();
  shortfall.set_message("on the paths named, " + first.message());
}

}  // namespace nines
