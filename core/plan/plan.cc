#include "core/plan/plan.h"

#include <mutex>
#include <tuple>

#include "core/model/parallel.h"

namespace nines {
namespace {

auto Rank(const RouteQuery& query, const RouteResult& result) {
  const bool met = result.outcome == Outcome::kMet;
  const bool costed = query.objective != Objective::kMostAvailable;
  return std::tuple(!met, met ? result.cost : 0,
                    met && query.target && !costed ? result.paths.size() : 0,
                    result.unavailability.value());
}

PlannedRoute SolveDemand(Router& router, const RoutingGraph& graph,
                         const PlanDemand& demand, const MethodOptions& method,
                         double max_seconds, const Control& control) {
  const Clock::time_point start = Clock::now();
  std::vector<RouteResult> results;
  PlannedRoute planned;
  for (const RouteQuery& query : demand) {
    const Control limits =
        max_seconds > 0 ? control.Quiet().Within(max_seconds) : control.Quiet();
    results.push_back(router.Route(graph, query, method, limits));
    if (Rank(query, results.back()) < Rank(query, results[planned.chosen])) {
      planned.chosen = results.size() - 1;
    }
  }
  RouteResult& best = planned.result;
  best = results[planned.chosen];
  best.work = 0;
  const bool met = best.outcome == Outcome::kMet;
  for (const RouteResult& other : results) {
    best.work += other.work;
    if (other.outcome == Outcome::kInfeasible && met) continue;
    if (other.outcome == Outcome::kUndecided && !met)
      best.outcome = Outcome::kUndecided;
    // A rival that provably needs more paths has none as good with this many.
    if (!other.proven_fewest || other.paths.size() <= best.paths.size()) {
      best.bound =
          Unavailability(std::min(best.bound.value(), other.bound.value()));
    }
    best.cost_bound = std::min(best.cost_bound, other.cost_bound);
    best.proven_cheapest = best.proven_cheapest && other.proven_cheapest;
    best.proven_fewest = best.proven_fewest && other.proven_fewest &&
                         other.paths.size() >= best.paths.size();
  }
  planned.seconds = SecondsSince(start);
  return planned;
}

}  // namespace

std::vector<std::optional<PlannedRoute>> SolvePlan(
    const RoutingGraph& graph, std::span<const PlanDemand> demands,
    const MethodOptions& method, double max_seconds, const Control& control) {
  std::vector<std::optional<PlannedRoute>> routes(demands.size());
  std::mutex mutex;
  uint64_t done = 0;
  double unavailability = 0;
  double bound = 0;
  ParallelFor(
      demands.size(), control.threads, [] { return Router(); },
      [&](size_t index, Router& router) {
        PlannedRoute planned = SolveDemand(router, graph, demands[index],
                                           method, max_seconds, control);
        if (control.Interrupted()) return false;
        const std::lock_guard lock(mutex);
        unavailability += planned.result.unavailability.value();
        bound += planned.result.bound.value();
        const auto count = static_cast<double>(++done);
        control.Report({"routing", done, demands.size(), unavailability / count,
                        bound / count});
        routes[index] = std::move(planned);
        return true;
      });
  return routes;
}

}  // namespace nines
