#include "service/routing/route_request.h"

#include <algorithm>

#include "core/circuits/shareable.h"
#include "core/routing/evaluator.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/routing/search_policy.h"

namespace nines {
namespace {

bool Touches(const LinkSpec& link, NodeId node) {
  return link.source == node || link.target == node;
}

template <class T>
bool Has(const std::vector<T>& items, const T& item) {
  return std::ranges::find(items, item) != items.end();
}

// The nodes of a simple path, from the end where its links are listed first.
absl::StatusOr<std::vector<NodeId>> Walk(const Snapshot& snapshot,
                                         const Path& path) {
  if (path.empty()) return BadRequest("it has no links");
  const Network& network = snapshot.network();
  const LinkSpec& first = network.link(path[0]);
  const bool backwards =
      path.size() > 1 && Touches(network.link(path[1]), first.source);
  std::vector<NodeId> nodes = {backwards ? first.target : first.source};
  for (const LinkId link : path) {
    if (!Touches(network.link(link), nodes.back())) {
      return BadRequest(
          "link ", Quote(snapshot.link(link).id()), " does not continue from ",
          Quote(snapshot.node(nodes.back()).id()), "; list the links in order");
    }
    nodes.push_back(network.Opposite(link, nodes.back()));
  }
  std::vector<NodeId> sorted = nodes;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted);
      twice != sorted.end()) {
    return BadRequest("it passes ", Quote(snapshot.node(*twice).id()),
                      " twice");
  }
  return nodes;
}

absl::Status ParseNodes(const Snapshot& snapshot, const v1::RouteSpec& spec,
                        RouteQuery& query) {
  if (spec.source().empty() || spec.destination().empty()) {
    return BadRequest(spec.source().empty() ? "source" : "destination",
                      " is missing");
  }
  if (spec.via_size() > kMaxViaNodes ||
      spec.other_destinations_size() >= kMaxDestinations) {
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "a request may have ",
                 kMaxViaNodes, " via nodes or links and ", kMaxDestinations,
                 " destinations");
  }
  NINES_ASSIGN_OR_RETURN(query.source, snapshot.FindNode(spec.source()));
  const auto add = [&](const std::string& name, NodeId node,
                       std::vector<NodeId>& nodes) -> absl::Status {
    if (node == query.source && &nodes == &query.destinations) {
      return BadRequest("the source and the destination are the same node, ",
                        Quote(name));
    }
    if (node == query.source || Has(query.destinations, node) ||
        Has(query.via, node)) {
      return BadRequest(Quote(name),
                        " stands twice among the ends and the via nodes");
    }
    nodes.push_back(node);
    return absl::OkStatus();
  };
  for (int i = -1; i < spec.other_destinations_size(); ++i) {
    const std::string& name =
        i < 0 ? spec.destination() : spec.other_destinations(i);
    NINES_ASSIGN_OR_RETURN(const NodeId node, snapshot.FindNode(name));
    NINES_RETURN_IF_ERROR(add(name, node, query.destinations));
  }
  const Network& network = snapshot.network();
  for (const std::string& name : spec.via()) {
    NINES_ASSIGN_OR_RETURN(const RiskId risk, snapshot.FindVia(name));
    if (network.kind(risk) == RiskKind::kNode) {
      NINES_RETURN_IF_ERROR(add(name, network.AsNode(risk), query.via));
    } else if (!AddViaLink(Network::AsLink(risk), query)) {
      return BadRequest("no simple path passes ",
                        ElementName(snapshot.Describe(risk)), " twice, as ",
                        Quote(name), " asks");
    }
  }
  return absl::OkStatus();
}

absl::Status ParseTarget(const v1::RouteSpec& spec, RouteQuery& query) {
  NINES_RETURN_IF_ERROR(CheckProbability("availability", spec.availability()));
  NINES_RETURN_IF_ERROR(
      CheckProbability("max_unavailability", spec.max_unavailability()));
  query.target = TargetOf(spec);
  if (query.target == Unavailability(1)) {
    return BadRequest(
        "the availability must be above 0; leave it out for the best route");
  }
  return absl::OkStatus();
}

absl::Status ParseFixedPaths(const Snapshot& snapshot,
                             const v1::RouteSpec& spec, RouteQuery& query) {
  if (spec.fixed_paths().empty()) return absl::OkStatus();
  NINES_ASSIGN_OR_RETURN(
      const GivenRoute given,
      ParsePaths(snapshot, spec.fixed_paths(), query.source));
  for (const Path& path : given.paths) {
    const std::vector<NodeId> nodes =
        snapshot.network().NodesOf(query.source, path);
    const size_t number = query.fixed.size() + 1;
    if (std::ranges::find_first_of(nodes, query.destinations) !=
        nodes.end() - 1) {
      return BadRequest("fixed path ", number,
                        " must end at the first destination that it reaches");
    }
    if (Has(query.fixed, path))
      return BadRequest("fixed path ", number, " repeats another");
    query.fixed.push_back(path);
  }
  return absl::OkStatus();
}

absl::Status ParsePathCounts(const v1::RouteSpec& spec, RouteQuery& query) {
  const int fixed = spec.fixed_paths_size();
  query.disjoint = {spec.disjoint().links(), spec.disjoint().nodes(),
                    spec.disjoint().srlgs()};
  NINES_RETURN_IF_ERROR(
      CheckRange("min_paths", spec.min_paths(), 0, kMaxPaths));
  query.max_paths =
      spec.has_max_paths()
          ? spec.max_paths()
          : std::min(kMaxPaths, std::max({2, fixed + 1, spec.min_paths()}));
  NINES_RETURN_IF_ERROR(CheckRange("max_paths", query.max_paths, 1, kMaxPaths));
  if (query.max_paths < std::max(fixed, spec.min_paths())) {
    return BadRequest(
        "max_paths is ", query.max_paths, ", below ",
        query.max_paths < fixed ? "the number of fixed paths" : "min_paths");
  }
  const int implied = query.disjoint.any() ? std::min(2, query.max_paths) : 1;
  query.min_paths = spec.min_paths() > 0 ? spec.min_paths() : implied;
  return absl::OkStatus();
}

absl::Status ParseLimits(const v1::RouteSpec& spec, RouteQuery& query) {
  NINES_RETURN_IF_ERROR(CheckQuantity("max_hops", spec.max_hops()));
  NINES_RETURN_IF_ERROR(CheckQuantity("max_length_km", spec.max_length_km()));
  NINES_RETURN_IF_ERROR(CheckQuantity("max_delay_ms", spec.max_delay_ms()));
  NINES_RETURN_IF_ERROR(
      CheckQuantity("max_delay_difference_ms", spec.max_delay_difference_ms()));
  if (spec.has_max_hops()) query.limits.hops = spec.max_hops();
  if (spec.has_max_length_km()) query.limits.length_km = spec.max_length_km();
  if (spec.has_max_delay_ms()) query.limits.delay_ms = spec.max_delay_ms();
  if (spec.has_max_delay_difference_ms()) {
    query.max_delay_difference_ms = spec.max_delay_difference_ms();
  }
  return absl::OkStatus();
}

absl::Status ParseSharing(const v1::RouteSpec& spec, RouteQuery& query) {
  if (spec.except_unavoidable() && !query.disjoint.srlgs &&
      !spec.diversity().srlgs())
    return BadRequest(
        "except_unavoidable needs disjointness or diversity by SRLG");
  if (!spec.has_max_shared_km()) return absl::OkStatus();
  NINES_RETURN_IF_ERROR(CheckQuantity("max_shared_km", spec.max_shared_km()));
  if (!query.disjoint.srlgs)
    return BadRequest(
        "max_shared_km needs disjointness by SRLG",
        spec.diversity().srlgs() ? "; it does not apply between circuits" : "");
  query.max_shared_km = spec.max_shared_km();
  return absl::OkStatus();
}

std::optional<Method> MethodOf(v1::Method value) {
  switch (value) {
    case v1::METHOD_UNSPECIFIED:
    case v1::METHOD_EXACT:
      return Method::kExact;
    case v1::METHOD_FEWEST_HOPS:
      return Method::kFewestHops;
    case v1::METHOD_MOST_AVAILABLE:
      return Method::kMostAvailable;
    case v1::METHOD_BHANDARI:
      return Method::kBhandari;
    case v1::METHOD_BEST_FIRST:
      return Method::kBestFirst;
    case v1::METHOD_TRA:
      return Method::kTra;
    case v1::METHOD_MRA:
      return Method::kMra;
    case v1::METHOD_MMA:
      return Method::kMma;
    case NINES_SENTINELS(v1::Method):
      break;
  }
  return std::nullopt;
}

std::optional<Objective> ObjectiveOf(v1::Objective value) {
  switch (value) {
    case v1::OBJECTIVE_UNSPECIFIED:
    case v1::OBJECTIVE_MOST_AVAILABLE:
      return Objective::kMostAvailable;
    case v1::OBJECTIVE_LEAST_COST:
      return Objective::kLeastCost;
    case v1::OBJECTIVE_LEAST_LENGTH:
      return Objective::kLeastLength;
    case v1::OBJECTIVE_FEWEST_HOPS:
      return Objective::kFewestHops;
    case NINES_SENTINELS(v1::Objective):
      break;
  }
  return std::nullopt;
}

absl::Status ParseSearch(const Snapshot& snapshot, const v1::RouteSpec& spec,
                         RouteRequest& request) {
  const v1::SearchOptions& search = spec.search();
  const std::optional<Method> method = MethodOf(search.method());
  const std::optional<Objective> objective = ObjectiveOf(spec.objective());
  if (!method || !objective) {
    return BadRequest(
        "this server does not know the request's method or objective");
  }
  NINES_RETURN_IF_ERROR(
      CheckRange("max_seconds", search.max_seconds(), 0, kMaxSeconds));
  NINES_RETURN_IF_ERROR(
      CheckRange("mma_iterations", search.mma_iterations(), 0, 10'000));
  NINES_RETURN_IF_ERROR(
      CheckRange("complete_paths", search.complete_paths(), 0, 1000));
  request.query.objective = *objective;
  request.method.method = *method;
  request.method.seed = search.seed();
  request.method.iterations = search.mma_iterations();
  if (search.complete_paths() > 0)
    request.method.complete_paths = search.complete_paths();
  request.max_work = search.max_work();
  request.max_seconds = search.max_seconds();
  SearchPolicy::Cap(request);

  request.query.decide_only = search.decide_only();
  NINES_RETURN_IF_ERROR(
      CheckRange("relative_gap", search.relative_gap(), 0, 1));
  request.query.relative_gap = search.relative_gap();

  const RouteQuery& query = request.query;
  if (query.decide_only &&
      (!query.target || query.objective != Objective::kMostAvailable)) {
    return BadRequest(
        "decide_only needs an availability, and no cost objective");
  }
  if (request.method.method != Method::kExact &&
      std::ranges::any_of(query.excluded, [&](RiskId risk) {
        return snapshot.IsDrained(risk);
      }))
    return BadRequest("only the exact method avoids what is drained");
  const bool constrained =
      AsksForBandwidth(spec) || !query.via_links.empty() ||
      !request.terms.minded.empty() || spec.survive_works() ||
      spec.except_unavoidable() || query.min_paths > 1 ||
      query.disjoint.any() || !query.excluded.empty() || !query.via.empty() ||
      query.limits.any() || spec.has_max_delay_difference_ms() ||
      !query.fixed.empty() || query.destinations.size() > 1 ||
      query.objective != Objective::kMostAvailable;
  if (constrained && request.method.method != Method::kExact) {
    return BadRequest(
        "only the exact method takes constraints or a cost objective");
  }
  return absl::OkStatus();
}

absl::StatusOr<RouteRequest> ParseSpec(const Snapshot& snapshot,
                                       const v1::RouteSpec& spec,
                                       const Booked* booked) {
  RouteRequest request;
  RouteQuery& query = request.query;
  NINES_RETURN_IF_ERROR(ParseNodes(snapshot, spec, query));
  NINES_RETURN_IF_ERROR(ParseFixedPaths(snapshot, spec, query));
  NINES_RETURN_IF_ERROR(ParseNumbers(spec, query));
  if (spec.except_unavoidable())
    query.shareable = ShareableSrlgs(snapshot.network(), query);
  // Fixed paths that are all down are no answer, however cheap.
  if (!query.fixed.empty() &&
      std::ranges::none_of(query.fixed, [&](const Path& path) {
        return IsUp(snapshot.network(), path);
      }))
    query.min_paths = std::clamp(spec.fixed_paths_size() + 1, query.min_paths,
                                 query.max_paths);
  for (const v1::Element& element : spec.exclude()) {
    NINES_ASSIGN_OR_RETURN(query.excluded.emplace_back(),
                           snapshot.FindRisk(element));
  }
  if (booked != nullptr)
    NINES_RETURN_IF_ERROR(
        AddBookedConstraints(snapshot, spec, *booked, query, request.terms));
  NINES_RETURN_IF_ERROR(ParseSearch(snapshot, spec, request));
  return request;
}

}  // namespace

bool AddViaLink(LinkId link, RouteQuery& query) {
  const auto after = static_cast<int>(query.via.size());
  const auto same = std::ranges::find(query.via_links, link, &ViaLink::link);
  if (same == query.via_links.end()) {
    query.via_links.push_back({link, after});
    return true;
  }
  return same + 1 == query.via_links.end() && same->after == after;
}

Control RouteRequest::Limit(Control control) const {
  if (max_work > 0) control.max_work = max_work;
  return max_seconds > 0 ? control.Within(max_seconds) : control;
}

std::optional<Unavailability> TargetOf(const v1::RouteSpec& spec) {
  if (spec.has_availability())
    return Unavailability::FromAvailability(spec.availability());
  if (spec.has_max_unavailability())
    return Unavailability(spec.max_unavailability());
  return std::nullopt;
}

absl::StatusOr<RouteRequest> ParseRouteSpec(const Snapshot& snapshot,
                                            const v1::RouteSpec& spec,
                                            const Booked& booked) {
  return ParseSpec(snapshot, spec, &booked);
}

absl::StatusOr<RouteRequest> ParseUnbooked(const Snapshot& snapshot,
                                           const v1::RouteSpec& spec) {
  return ParseSpec(snapshot, spec, nullptr);
}

absl::Status ParseNumbers(const v1::RouteSpec& spec, RouteQuery& query) {
  NINES_RETURN_IF_ERROR(ParseTarget(spec, query));
  NINES_RETURN_IF_ERROR(ParsePathCounts(spec, query));
  NINES_RETURN_IF_ERROR(ParseLimits(spec, query));
  return ParseSharing(spec, query);
}

absl::StatusOr<GivenPath> ParsePath(
    const Snapshot& snapshot,
    const google::protobuf::RepeatedPtrField<std::string>& ids) {
  Path path;
  for (const std::string& id : ids) {
    NINES_ASSIGN_OR_RETURN(path.emplace_back(), snapshot.FindLink(id));
  }
  NINES_ASSIGN_OR_RETURN(const std::vector<NodeId> nodes, Walk(snapshot, path));
  return GivenPath{std::move(path), nodes.front(), nodes.back()};
}

absl::StatusOr<GivenRoute> ParsePaths(const Snapshot& snapshot,
                                      const PathSpecs& specs,
                                      std::optional<NodeId> source) {
  if (specs.empty() || specs.size() > kMaxPaths) {
    return BadRequest("give 1 to ", kMaxPaths, " paths, not ", specs.size());
  }
  GivenRoute route;
  std::vector<std::vector<NodeId>> ends;
  for (const v1::PathSpec& spec : specs) {
    absl::StatusOr<GivenPath> path = ParsePath(snapshot, spec.links());
    NINES_RETURN_IF_ERROR(
        At(absl::StrCat("path ", ends.size() + 1), path.status()));
    route.paths.push_back(std::move(path->links));
    ends.push_back({path->first, path->last});
  }
  const auto common = [&](NodeId node) {
    return std::ranges::all_of(ends,
                               [&](const auto& two) { return Has(two, node); });
  };
  route.source = source.value_or(
      common(ends[0][1]) && !common(ends[0][0]) ? ends[0][1] : ends[0][0]);
  for (size_t i = 0; i < ends.size(); ++i) {
    if (!Has(ends[i], route.source)) {
      return BadRequest("path ", i + 1, " joins ",
                        Quote(snapshot.node(ends[i][0]).id()), " and ",
                        Quote(snapshot.node(ends[i][1]).id()),
                        ", but every path must start at ",
                        Quote(snapshot.node(route.source).id()));
    }
    const bool reversed = ends[i][0] != route.source;
    if (reversed) std::ranges::reverse(route.paths[i]);
    const NodeId end = ends[i][reversed ? 0 : 1];
    if (!Has(route.destinations, end)) route.destinations.push_back(end);
  }
  return route;
}

}  // namespace nines
