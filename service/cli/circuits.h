#pragma once

#include "service/cli/session.h"

namespace nines {

// The route's fields as `nines route` prints them, with the figures of now, and
// beside them the rest. `refused` is an answer to show in the route's place.
Exit ShowReservation(Session& session, v1::Reservation reservation,
                     const v1::Route* refused = nullptr);

}  // namespace nines
