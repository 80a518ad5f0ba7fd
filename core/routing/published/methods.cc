#include "core/routing/published/methods.h"

#include <cmath>

#include "core/graph/path_flow.h"
#include "core/routing/exact/exact_search.h"
#include "core/routing/published/best_first.h"
#include "core/routing/published/heuristic_context.h"
#include "core/routing/published/mma.h"

namespace nines {
namespace {

// The best path other than `first`, by one round of Yen's algorithm.
Paths WithSecondShortest(HeuristicContext& context, const Path& first,
                         bool by_hops) {
  const Network& network = context.network();
  const std::vector<NodeId> nodes = network.NodesOf(context.source(), first);
  Paths paths = {first};
  double least = kInfinity;
  double prefix_cost = 0;
  Path spur;
  for (size_t i = 0; i < first.size(); ++i) {
    context.Mark(network.Risk(nodes[i]));
    context.Mark(Network::Risk(first[i]));
    if (context.ShortestPath(nodes[i], nodes.back(), spur, by_hops)) {
      const double cost =
          prefix_cost + context.dijkstra().distance(Index(nodes.back()));
      if (cost < least) {
        least = cost;
        spur.insert(spur.begin(), first.begin(),
                    first.begin() + static_cast<ptrdiff_t>(i));
        paths = {first, spur};
      }
    }
    prefix_cost += by_hops ? 1
                           : context.LinkWeight(first[i]) +
                                 network.weight(network.Risk(nodes[i + 1]));
  }
  return paths;
}

Paths TwoStep(HeuristicContext& context, const Path& first) {
  context.MarkLinksAndSrlgs(first);
  Path second;
  if (!context.ShortestPath(context.source(), context.destination(), second)) {
    return {first};
  }
  return {first, second};
}

// The pair of least sum, where a second use of a link or a node costs so many
// times the first.
Paths FlowPair(HeuristicContext& context, PathFlow& flow, const Path& first,
               double link_factor, double node_factor) {
  const Network& network = context.network();
  const NodeId destination = context.destination();
  const auto cost = [&](RiskId risk, int uses) {
    const bool link = network.kind(risk) == RiskKind::kLink;
    const Weight weight =
        link ? context.LinkWeight(Network::AsLink(risk)) : network.weight(risk);
    if (uses == 0) return weight;
    const double factor = link ? link_factor : node_factor;
    return factor == kInfinity ? kInfinity : weight * factor;
  };
  flow.Start(network, context.source(), {&destination, 1}, {});
  for (int i = 0; i < 2; ++i) {
    if (!flow.Augment(cost, context.meter())) return {first};
  }
  Paths paths;
  flow.Decompose(paths);
  if (paths[0] == paths[1]) paths.pop_back();
  return paths;
}

Paths RunHeuristic(HeuristicContext& context, PathFlow& flow,
                   const MethodOptions& options) {
  const bool by_hops = options.method == Method::kFewestHops;
  Paths single(1);
  Path& first = single[0];
  if (!context.ShortestPath(context.source(), context.destination(), first,
                            by_hops)) {
    return {};
  }
  if (context.max_paths() == 1 || context.Meets(context.Weigh(single)))
    return single;
  // Makes any sharing outweigh any detour, and leaves the sums seven digits.
  constexpr double kSharingFactor = 1e9;
  switch (options.method) {
    case Method::kBhandari:
      return FlowPair(context, flow, first, kSharingFactor, kSharingFactor);
    case Method::kBestFirst:
      return BestFirstPair(context, first, options.complete_paths);
    case Method::kTra:
      return TwoStep(context, first);
    case Method::kMra:
      return FlowPair(context, flow, first, kInfinity, 1);
    case Method::kMma: {
      const double log_nodes = std::ceil(
          std::log2(static_cast<double>(context.network().node_count())));
      return MinMins(context, first,
                     options.iterations > 0 ? options.iterations
                                            : static_cast<int>(log_nodes),
                     options.seed);
    }
    case Method::kFewestHops:
    case Method::kMostAvailable:
    case Method::kExact:  // Never comes here.
      break;
  }
  return WithSecondShortest(context, first, by_hops);
}

}  // namespace

struct Router::Workspace {
  ExactSearch exact;
  HeuristicContext context;
  PathFlow flow;
};

Router::Router() : workspace_(std::make_unique<Workspace>()) {}
Router::~Router() = default;

RouteResult Router::Route(const RoutingGraph& graph, const RouteQuery& query,
                          const MethodOptions& options,
                          const Control& control) {
  if (options.method == Method::kExact) {
    return workspace_->exact.Solve(graph, query, control);
  }
  HeuristicContext& context = workspace_->context;
  context.Start(graph.network(), query, control);
  const Meter::Allowance budget(
      context.meter(),
      control.max_work > 0 ? control.max_work : ExactSearch::kDefaultWork);
  RouteResult result;
  const Blocks& blocks = graph.blocks();
  if (blocks.component[query.source] !=
      blocks.component[query.destinations[0]]) {
    result.outcome = Outcome::kInfeasible;
    result.bound = Unavailability(1);
    return result;
  }
  result.paths = RunHeuristic(context, workspace_->flow, options);
  if (!result.paths.empty()) {
    const Weight weight = context.Weigh(result.paths);
    result.unavailability = Unavailability::FromWeight(weight);
    if (weight <= TargetWeight(query)) result.outcome = Outcome::kMet;
  }
  result.work = context.meter().work();
  return result;
}

}  // namespace nines
