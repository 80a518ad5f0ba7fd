#include "tests/bench/constrained_requests.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/str_split.h"
#include "core/graph/dijkstra.h"
#include "core/routing/exact/exact_search.h"
#include "service/formats/message_json.h"
#include "service/routing/route_request.h"
#include "tests/bench/bench.h"
#include "tests/support/files.h"

namespace nines::bench {
namespace {

// Some ten times what the measured searches get.
constexpr uint64_t kReferenceStepsPerNode = 10'000;

NetworkSpec Shake(NetworkSpec spec, test::Random& random) {
  const auto shake = [&](Unavailability& figure) {
    figure = Unavailability(figure.value() * random.LogUniform(0.5, 2));
  };
  std::ranges::for_each(spec.nodes, shake);
  std::ranges::for_each(spec.srlgs, shake);
  for (LinkSpec& link : spec.links) shake(link.unavailability);
  return spec;
}

// Two ends, and what the classes take from them.
struct Ends {
  RouteQuery plain;
  RouteResult best;
  double shortest_km = 0;
  // At most a quarter off the shortest way, or the nearest to that; in order.
  std::vector<NodeId> via;
};

Ends DrawEnds(const RoutingGraph& graph, ExactSearch& search,
              test::Random& random) {
  const Network& network = graph.network();
  Ends ends;
  while (ends.best.paths.size() < 2) {
    ends.plain = {.source = random.Pick<NodeId>(network.node_count()),
                  .destinations = {random.Pick<NodeId>(network.node_count())}};
    if (ends.plain.source != ends.plain.destinations[0])
      ends.best = search.Solve(graph, ends.plain);
  }
  const NodeId source = ends.plain.source;
  const NodeId destination = ends.plain.destinations[0];
  const auto km = [&](const Arc& arc) {
    return network.link(arc.link).length_km;
  };
  Dijkstra from;
  Dijkstra to;
  from.Search(network, source, kNone<NodeId>, km);
  to.Search(network, destination, kNone<NodeId>, km);
  ends.shortest_km = from.distance(Index(destination));
  const auto through = [&](NodeId node) {
    return from.distance(Index(node)) + to.distance(Index(node));
  };
  std::vector<NodeId> near;
  for (const NodeId node : network.nodes()) {
    if (node != source && node != destination) near.push_back(node);
  }
  std::ranges::sort(near, {}, through);
  while (near.size() > 2 && through(near.back()) > 1.25 * ends.shortest_km)
    near.pop_back();
  for (const size_t i : {0, 1})
    std::swap(near[i], near[i + random.Pick<size_t>(near.size() - i)]);
  ends.via = {near[0], near[1]};
  std::ranges::sort(ends.via, {},
                    [&](NodeId node) { return from.distance(Index(node)); });
  return ends;
}

RouteQuery MoveTo(const Ends& ends, RouteQuery query) {
  query.source = ends.plain.source;
  query.destinations = ends.plain.destinations;
  std::copy_n(ends.via.begin(), query.via.size(), query.via.begin());
  if (!query.fixed.empty()) query.fixed = {ends.best.paths[1]};
  if (query.limits.length_km < kInfinity)
    query.limits.length_km = 1.2 * ends.shortest_km;
  if (query.target)
    query.target = Unavailability(2 * ends.best.unavailability.value());
  return query;
}

}  // namespace

double ValueOf(const RouteQuery& query, const RouteResult& result) {
  return query.objective == Objective::kMostAvailable
             ? result.unavailability.value()
             : result.cost;
}

ConstrainedSet ListedSet(const std::string& name) {
  const SnapshotPtr snapshot = Prepare(
      test::LoadTopology(test::SharedPath("workloads/" + name + ".json")));
  ConstrainedSet set = {snapshot->network(), {}};
  const std::string text =
      test::ReadAll(test::SharedPath("workloads/" + name + ".jsonl"));
  for (const absl::string_view row :
       absl::StrSplit(text, '\n', absl::SkipEmpty())) {
    nlohmann::json line = nlohmann::json::parse(row);
    v1::RouteSpec spec;
    test::Value(ReadJsonMessage({name, line["route"].dump()}, spec));
    ConstrainedRequest request = {
        line.value("class", ""),
        test::Value(ParseUnbooked(*snapshot, spec)).query};
    if (!line["best_known"].is_null())
      request.best_known = line["best_known"].get<double>();
    if (request.best_known || line["proven"] == true)
      request.feasible = request.best_known.has_value();
    if (!line["feasible"].is_null())
      request.feasible = line["feasible"].get<bool>();
    set.requests.push_back(std::move(request));
  }
  return set;
}

ConstrainedSet FreshSet(const ConstrainedSet& listed, test::Random& random) {
  ConstrainedSet set = {Network(Shake(listed.network.spec(), random)), {}};
  const RoutingGraph graph(set.network, true);
  ExactSearch search;
  Ends ends;
  for (const ConstrainedRequest& model : listed.requests) {
    if (model.kind == listed.requests[0].kind)
      ends = DrawEnds(graph, search, random);
    ConstrainedRequest request = {model.kind, MoveTo(ends, model.query)};
    request.query.relative_gap = 0.001;
    const RouteResult known = search.Solve(
        graph, request.query,
        {.max_work = kReferenceStepsPerNode * set.network.node_count()});
    if (known.outcome == Outcome::kMet)
      request.best_known = ValueOf(request.query, known);
    if (known.outcome != Outcome::kUndecided)
      request.feasible = known.outcome == Outcome::kMet;
    set.requests.push_back(std::move(request));
  }
  return set;
}

}  // namespace nines::bench
