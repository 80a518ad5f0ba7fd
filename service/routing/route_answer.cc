#include "service/routing/route_answer.h"

#include <algorithm>
#include <cstdlib>

#include "absl/strings/str_format.h"
#include "core/circuits/shareable.h"
#include "core/routing/exact/exact_search.h"
#include "core/routing/route_rules.h"
#include "service/base/status.h"
#include "service/routing/search_policy.h"
#include "service/routing/shortfall.h"

namespace nines {
namespace {

constexpr size_t kLimitingRisks = 10;

RouteEvaluator& Evaluator() {
  thread_local RouteEvaluator evaluator;
  return evaluator;
}

void RenderPath(const Snapshot& snapshot, NodeId source, const Path& path,
                Weight weight, v1::Path& out) {
  const Network& network = snapshot.network();
  out.mutable_nodes()->Reserve(static_cast<int>(path.size()) + 1);
  out.mutable_links()->Reserve(static_cast<int>(path.size()));
  for (const NodeId id : network.NodesOf(source, path)) {
    const v1::Node& node = snapshot.node(id);
    out.add_nodes(node.id());
    if (snapshot.has_labels()) {
      out.add_node_labels(node.label().empty() ? node.id() : node.label());
    }
  }
  for (const LinkId link : path) out.add_links(snapshot.link(link).id());
  const PathMeasures measures = Measure(network, path);
  out.set_unavailability(DownChance(weight));
  out.set_length_km(measures.length_km);
  out.set_delay_ms(measures.delay_ms);
  out.set_cost(measures.cost);
}

v1::Outcome Render(Outcome outcome) {
  switch (outcome) {
    case Outcome::kMet:
      return v1::OUTCOME_MET;
    case Outcome::kInfeasible:
      return v1::OUTCOME_INFEASIBLE;
    case Outcome::kUndecided:
      return v1::OUTCOME_UNDECIDED;
  }
  std::abort();
}

}  // namespace

void RenderRisk(const Snapshot& snapshot, const RiskShare& share,
                v1::RouteRisk& risk) {
  *risk.mutable_element() = snapshot.Describe(share.risk);
  risk.set_unavailability(
      snapshot.network().unavailability(share.risk).value());
  ForEachPath(share.paths, [&](int path) { risk.add_paths(path); });
  risk.set_saving(share.saving);
}

v1::Route RenderRoute(const Snapshot& snapshot, NodeId source,
                      std::span<const NodeId> destinations,
                      std::span<const Path> paths, bool with_limiting_risks) {
  const Network& network = snapshot.network();
  v1::Route route;
  route.set_source(snapshot.node(source).id());
  route.set_destination(snapshot.node(destinations[0]).id());
  if (paths.empty()) {
    route.set_source_label(snapshot.node(source).label());
    route.set_destination_label(snapshot.node(destinations[0]).label());
  }
  route.set_revision(snapshot.revision());
  for (const std::string& warning : snapshot.warnings())
    route.add_warnings(warning);
  RouteEvaluator& evaluator = Evaluator();
  const Weight weight = evaluator.Evaluate(network, source, paths);
  route.set_unavailability(DownChance(weight));
  route.set_availability(std::exp(-weight));
  route.set_downtime_minutes_per_year(route.unavailability() * kHoursPerYear *
                                      60);
  for (int i = 0; i < std::ssize(paths); ++i) {
    RenderPath(snapshot, source, paths[i], evaluator.groups().Total(i),
               *route.add_paths());
  }

  const auto shared = [&](RiskId risk) {
    return SeveralPaths(evaluator.users()[risk]) &&
           !IsEnd(network, source, destinations, risk);
  };
  if (!with_limiting_risks &&
      std::ranges::none_of(evaluator.users().keys(), shared)) {
    return route;
  }
  for (const RiskShare& share : evaluator.RankRisks(network)) {
    if (shared(share.risk))
      RenderRisk(snapshot, share, *route.add_shared_risks());
    if (with_limiting_risks && share.saving > 0 &&
        route.limiting_risks_size() < int{kLimitingRisks}) {
      RenderRisk(snapshot, share, *route.add_limiting_risks());
    }
  }
  return route;
}

void WarnOfAssumedMeasures(const Snapshot& snapshot, const RouteQuery& query,
                           v1::Route& route) {
  const Assumptions& assumed = snapshot.assumptions();
  const bool by_delay = std::min(query.limits.delay_ms,
                                 query.max_delay_difference_ms) < kInfinity;
  const bool by_length = query.limits.length_km < kInfinity ||
                         query.objective == Objective::kLeastLength ||
                         (by_delay && assumed.delays > 0);
  if (by_delay && assumed.delays > 0) {
    route.add_warnings(Count(assumed.delays, "link") +
                       " without a delay: assumed 5 microseconds a kilometre");
  }
  if (by_length && assumed.lengths > assumed.failures_without_length) {
    route.add_warnings(absl::StrCat(
        Count(assumed.lengths, "link"),
        " without a length or coordinates: assumed ",
        CompleteDefaults(snapshot.topology().defaults()).length_km(),
        " km long"));
  }
  if (query.objective == Objective::kLeastCost && assumed.costs > 0) {
    route.add_warnings(Count(assumed.costs, "link") +
                       " without a cost: assumed 1");
  }
}

v1::Route AnswerRoute(const Snapshot& snapshot, const RouteRequest& request,
                      const Control& control) {
  v1::Route route;
  SearchPolicy::InTurn([&] {
    const Clock::time_point start = Clock::now();
    const Control limited = request.Limit(control);
    const OverlapResult result = Solve(snapshot, request, limited);
    route = DescribeResult(snapshot, request, result.route, limited);
    route.set_proven_least_overlap(result.proven_least);
    SearchPolicy::WarnIfCut(
        request, result.route, SecondsSince(start), *route.mutable_warnings(),
        request.terms.minded.empty() || result.proven_least ||
            result.route.outcome != Outcome::kMet);
  });
  return route;
}

OverlapResult Solve(const Snapshot& snapshot, const RouteRequest& request,
                    const Control& control) {
  if (request.terms.minded.empty()) {
    thread_local Router router;
    OverlapResult result;
    result.route =
        router.Route(snapshot.graph(), request.query, request.method, control);
    return result;
  }
  thread_local ExactSearch search;
  std::vector<RiskId> minded;
  for (const Minded& other : request.terms.minded)
    minded.insert(minded.end(), other.risks.begin(), other.risks.end());
  return FindLeastOverlap(snapshot.graph(), request.query, minded, search,
                          control);
}

void SetOverlaps(const Snapshot& snapshot, const RouteRequest& request,
                 std::span<const Path> paths, size_t fixed_count,
                 v1::Route& route) {
  route.clear_overlaps();
  for (const Minded& other : request.terms.minded) {
    v1::Overlap overlap =
        OverlapWith(snapshot, request.query.source,
                    paths.subspan(std::min(fixed_count, paths.size())), other);
    if (!overlap.elements().empty()) route.add_overlaps()->Swap(&overlap);
  }
}

void SetSharing(const Snapshot& snapshot, const RouteQuery& query,
                std::span<const Path> paths, v1::Route& route) {
  const Network& network = snapshot.network();
  if (!query.shareable.empty()) {
    for (const SrlgId srlg : UnavoidableSrlgs(network, query))
      *route.add_unavoidable_risks() = snapshot.Describe(network.Risk(srlg));
  }
  if (!query.max_shared_km) return;
  thread_local RouteRules rules;
  rules.Start(network, query);
  RouteEvaluator& evaluator = Evaluator();
  evaluator.Evaluate(network, query.source, paths);
  // Given paths may share a group without a length, which a warning or a
  // finding then names.
  double km = 0;
  for (const RiskId risk : evaluator.users().keys()) {
    if (!SeveralPaths(evaluator.users()[risk]) || !rules.IsMindedSrlg(risk))
      continue;
    const double length_km = network.extent(network.AsSrlg(risk)).length_km;
    if (length_km < kInfinity) km += length_km;
  }
  route.set_shared_km(km);
}

v1::Route DescribeResult(const Snapshot& snapshot, const RouteRequest& request,
                         const RouteResult& result, const Control& control) {
  const RouteQuery& query = request.query;
  const bool met = result.outcome == Outcome::kMet;
  v1::Route route = RenderRoute(snapshot, query.source, query.destinations,
                                result.paths, !met);
  route.set_outcome(Render(result.outcome));
  route.set_unavailability_bound(
      std::min(result.bound.value(), route.unavailability()));
  route.set_proven_optimal(result.proven_optimal());
  route.set_proven_fewest_paths(result.proven_fewest);
  route.set_cost(result.cost);
  route.set_cost_bound(result.cost_bound);
  route.set_proven_cheapest(result.proven_cheapest);
  route.set_work(result.work);
  WarnOfAssumedMeasures(snapshot, query, route);
  for (const std::string& warning : request.terms.warnings)
    route.add_warnings(warning);
  SetOverlaps(snapshot, request, result.paths, query.fixed.size(), route);
  SetSharing(snapshot, query, result.paths, route);
  if (met && route.unavailability() == 1 &&
      std::ranges::none_of(result.paths, [&](const Path& path) {
        return IsUp(snapshot.network(), path);
      })) {
    // New paths are up, and one was asked for if there was a place for it.
    route.set_outcome(v1::OUTCOME_INFEASIBLE);
    route.mutable_shortfall()->set_reason(v1::SHORTFALL_REASON_NOT_CONNECTED);
    route.mutable_shortfall()->set_message(
        "the fixed paths are down, and max_paths allows no other");
    return route;
  }
  met ? WarnIfMisleading(snapshot, query, result, control, route)
      : ExplainShortfall(snapshot, request, result, control, route);
  return route;
}

v1::Route AnswerOrRefuse(const Snapshot& snapshot, const v1::RouteSpec& spec,
                         const Booked& booked, const Control& control) {
  const Clock::time_point start = Clock::now();
  const absl::StatusOr<RouteRequest> request =
      ParseRouteSpec(snapshot, spec, booked);
  v1::Route route;
  if (request.ok()) {
    route = AnswerRoute(snapshot, *request, control);
  } else {
    route.set_source(spec.source());
    route.set_destination(spec.destination());
    route.set_unavailability(1);
    *route.mutable_error() = ToError(request.status());
  }
  route.set_compute_seconds(SecondsSince(start));
  return route;
}

v1::Route EvaluateGiven(const Snapshot& snapshot, const GivenRoute& given) {
  v1::Route route = RenderRoute(snapshot, given.source, given.destinations,
                                given.paths, true);
  route.set_outcome(route.unavailability() < 1 ? v1::OUTCOME_MET
                                               : v1::OUTCOME_IMPAIRED);
  if (given.destinations.size() > 1) {
    route.add_warnings(
        "the paths end at different nodes; reaching any of them counts as up");
  }
  return route;
}

}  // namespace nines
