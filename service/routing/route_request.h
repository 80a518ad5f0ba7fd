// From a route request in names to a query in ids, with every check on the way.
#pragma once

#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/routing/published/methods.h"
#include "core/routing/query.h"
#include "nines/v1/routing.pb.h"
#include "service/routing/booked_constraints.h"
#include "service/topology/snapshot.h"

namespace nines {

struct RouteRequest {
  RouteQuery query;
  MethodOptions method;
  uint64_t max_work = 0;
  double max_seconds = 0;
  BookedTerms terms{};
  // Whether that limit is the server's, and lower than the request's own.
  bool work_capped = false;
  bool time_capped = false;

  // The caller's control, with this request's own limits from now on.
  Control Limit(Control control) const;
};

absl::StatusOr<RouteRequest> ParseRouteSpec(const Snapshot& snapshot,
                                            const v1::RouteSpec& spec,
                                            const Booked& booked);

// The same without its bandwidth and diversity.
absl::StatusOr<RouteRequest> ParseUnbooked(const Snapshot& snapshot,
                                           const v1::RouteSpec& spec);
// Just what names no element: δ, the numbers of paths, disjointness and limits.
absl::Status ParseNumbers(const v1::RouteSpec& spec, RouteQuery& query);

// After the query's via nodes and links so far. Several names in a row may be
// one link's, as its fibres and amplifiers are. False if it comes earlier.
bool AddViaLink(LinkId link, RouteQuery& query);

inline v1::RouteSpec Between(const std::string& source,
                             const std::string& destination) {
  v1::RouteSpec spec;
  spec.set_source(source);
  spec.set_destination(destination);
  return spec;
}

// 1 - δ of a spec that is known to be valid.
std::optional<Unavailability> TargetOf(const v1::RouteSpec& spec);

inline bool IsUp(const Network& network, const Path& path) {
  return std::ranges::all_of(path,
                             [&](LinkId link) { return network.usable(link); });
}

struct GivenPath {
  Path links;
  NodeId first{};
  NodeId last{};
};

// A simple path, from the ids of its links.
absl::StatusOr<GivenPath> ParsePath(
    const Snapshot& snapshot,
    const google::protobuf::RepeatedPtrField<std::string>& ids);

struct GivenRoute {
  NodeId source{};
  std::vector<NodeId> destinations;
  std::vector<Path> paths;  // Each from the source.
};

using PathSpecs = google::protobuf::RepeatedPtrField<v1::PathSpec>;

// 1 to 8 simple paths with a common end: `source`, or else the one found.
absl::StatusOr<GivenRoute> ParsePaths(const Snapshot& snapshot,
                                      const PathSpecs& specs,
                                      std::optional<NodeId> source = {});

}  // namespace nines
