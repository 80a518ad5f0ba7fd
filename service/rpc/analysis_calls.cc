#include "service/analysis/explain.h"
#include "service/model/status.h"
#include "service/rpc/api.h"

namespace nines {

absl::StatusOr<v1::ExplainRoutesResponse> Api::ExplainRoutes(
    const v1::ExplainRoutesRequest& request, const Call& call) {
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Resolve(request.topology()));
  const std::string& name = request.topology().name();
  if (request.all_reservations() && !request.reservations().empty())
    return BadRequest("name some reservations or all, not both");
  if (name.empty() &&
      (request.all_reservations() || !request.reservations().empty())) {
    return BadRequest("only a stored topology has reservations");
  }
  std::vector<v1::Reservation> reservations;
  for (const std::string& id : request.reservations()) {
    NINES_ASSIGN_OR_RETURN(reservations.emplace_back(), ledger_.Get(name, id));
  }
  v1::ListReservationsRequest listing;
  listing.set_topology(name);
  listing.set_page_size(1000);
  for (bool more = request.all_reservations(); more;
       more = !listing.page_token().empty()) {
    NINES_ASSIGN_OR_RETURN(const v1::ListReservationsResponse page,
                           ledger_.List(listing));
    reservations.insert(reservations.end(), page.reservations().begin(),
                        page.reservations().end());
    listing.set_page_token(page.next_page_token());
  }
  return Explain(*snapshot, request, reservations, call.control);
}

}  // namespace nines
