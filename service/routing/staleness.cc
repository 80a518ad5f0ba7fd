#include "service/routing/staleness.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "service/base/status.h"
#include "service/routing/bandwidth.h"

namespace nines {
namespace {

bool DependsOnBookings(const v1::RouteSpec* spec) {
  return AsksForBandwidth(*spec) || spec->survive_works() ||
         !spec->diverse_from().empty();
}

}  // namespace

absl::StatusOr<SnapshotPtr> Staleness::Resolve(Catalog& catalog,
                                               const v1::TopologyRef& reference,
                                               RouteSpecs specs) {
  if (!reference.allow_stale()) return catalog.Resolve(reference);
  if (std::ranges::any_of(specs, DependsOnBookings)) {
    absl::StatusOr<SnapshotPtr> snapshot = catalog.Resolve(reference);
    if (!absl::IsUnavailable(snapshot.status())) return snapshot;
    return At("no stale answer, since the request depends on bookings",
              snapshot.status());
  }
  NINES_ASSIGN_OR_RETURN(const Catalog::Resolved resolved,
                         catalog.ResolveOrStale(reference));
  seconds_ = resolved.stale_seconds;
  if (!seconds_) return resolved.snapshot;
  warning_ = absl::StrFormat(
      "the store is away, so this answer is stale: it is from revision %d, "
      "last known to be the newest %.0f s ago",
      resolved.snapshot->revision(), *seconds_);
  if (resolved.replaced) warning_ += ", and known to have been replaced since";
  return resolved.snapshot;
}

v1::Route Staleness::Marked(v1::Route route) const {
  if (!seconds_) return route;
  route.set_stale(true);
  route.set_stale_seconds(*seconds_);
  route.add_warnings(warning_);
  // A node that is unknown here may be in a newer revision.
  if (route.has_error())
    *route.mutable_error()->mutable_message() += "; " + warning_;
  return route;
}

}  // namespace nines
