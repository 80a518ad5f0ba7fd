// An upper bound on each demand's unavailability, whoever wins the standbys.
//
// Problem. Demands share standby systems (protected_network.h), so whether one
// is carried depends on the order in which they are served. Bound the chance
// that some order leaves it down. Standbys are taken to be assigned afresh in
// each *state*, which says of every system, node and SRLG whether it is down.
//
// Terms. A *worker* is a demand's own system on a link of its first route. An
// *outer risk* is a node or an SRLG. A demand *claims* a link if it may take a
// standby there, and its *rivals* are the other demands that claim the link.
// With priority, only rivals whose first route has the link count against a
// first route. The result is the lower of two bounds.
//
// The first-route bound. A demand stays on its first route unless an outer risk
// of that route is down, or on some link its worker is down and rivals hold
// every standby that is up. The sum of those chances is a bound. A rival needs
// a standby on its own first route only if its worker there is down. It needs
// one elsewhere only if it has left that route, so that one of its workers, or
// some outer risk, is down. No two demands share a worker, so apart from outer
// risks the rivals ask independently of each other, of the standbys and of this
// demand's worker. The chance of any outer failure at all is added on top.
//
// The listing bound. Every state with up to so many failures is judged, and all
// the others count as down. Given a set of claims, a link is, for a demand:
//
// - *dead* if an outer risk cuts it, or it needs a standby and none is up;
// - *free* if it is not dead, and the demand's worker is up or it has fewer
//   rivals than standbys that are up;
// - *contested* otherwise.
//
// A demand *may reach* its first route, and from a route any child whose label
// has a link that is not free, up to the first child whose label has a dead
// one. It claims what it needs on each route that it may reach and that has no
// dead link. This is repeated until no claim is added.
//
// Then, in any order of serving, every standby taken was claimed. For if that
// is so up to now, the next demand finds its free links open and its dead ones
// blocked. It thus ends on a route that it may reach and that has no dead link,
// and has claimed what it takes there. Priority changes nothing: a demand is
// pushed off only a link that is not free, and then goes on in the same way.
//
// So a demand is *safe*, carried in every order, if no route that it may reach
// can be blocked with no child to turn to: each link there that is not free is
// in a child's label, or some dead link is. The bound is the chance of the
// listed states in which it is not safe, plus that of the states not listed.
#pragma once

#include <vector>

#include "core/protection/claims.h"

namespace nines {

// By demand. If interrupted, or with too many systems to list, the first-route
// bound alone.
std::vector<double> WorstContention(const ProtectedNetwork& protection,
                                    const Claims& claims,
                                    const Control& control);

}  // namespace nines
