#include "service/plan/plan_answer.h"

#include <algorithm>
#include <map>

#include "core/routing/evaluator.h"
#include "service/routing/route_answer.h"
#include "service/routing/search_policy.h"

namespace nines {
namespace {

void AddWarning(const std::string& warning, v1::Plan& plan) {
  if (std::ranges::count(plan.warnings(), warning) == 0)
    plan.add_warnings(warning);
}

// Sets what follows from the routes, and ranks the single points of failure.
void Summarise(v1::Plan& plan) {
  double sum = 0;
  int met = 0;
  int proven = 0;
  for (const v1::Route& route : plan.routes()) {
    sum += route.unavailability();
    met += int{route.outcome() == v1::OUTCOME_MET};
    proven += int{route.proven_optimal() || route.proven_cheapest()};
    plan.set_worst_unavailability(
        std::max(plan.worst_unavailability(), route.unavailability()));
  }
  plan.set_mean_unavailability(
      plan.routes().empty() ? 1 : sum / plan.routes_size());
  plan.set_met_count(met);
  plan.set_proven_count(proven);
  auto& points = *plan.mutable_single_points_of_failure();
  std::ranges::sort(
      points.pointer_begin(), points.pointer_end(), {}, [](const auto* point) {
        return std::tuple(-point->unavailability() * point->routes_size(),
                          point->element().kind(),
                          std::string_view(point->element().id()));
      });
}

}  // namespace

v1::Plan RunPlan(const Snapshot& snapshot, const ParsedPlan& parsed,
                 Control control) {
  const Clock::time_point start = Clock::now();
  const Network& network = snapshot.network();
  control.max_work = parsed.common.max_work;
  const size_t total = parsed.total;
  const std::vector<PlanDemand>& demands = parsed.demands;
  control.progress = [outer = control, total](Progress progress) {
    progress.total = total;
    outer.Report(progress);
  };
  const auto planned =
      SolvePlan(snapshot.graph(), demands, parsed.common.method,
                parsed.common.max_seconds, control);
  control.progress = nullptr;
  v1::Plan plan;
  std::map<RiskId, std::vector<int>> single_points;
  RouteEvaluator evaluator;
  // The search options are the plan's. The booked terms are one demand's.
  RouteRequest request = parsed.common;
  request.terms = {};
  for (size_t i = 0; i < planned.size(); ++i) {
    if (!planned[i]) continue;
    const auto& [chosen, result, seconds] = *planned[i];
    const RouteQuery& query = demands[i][chosen];
    v1::Route& route = *plan.add_routes();
    request.query = query;
    route = DescribeResult(snapshot, request, result, control);
    route.set_compute_seconds(seconds);
    SearchPolicy::WarnIfCut(request, result, seconds,
                            *route.mutable_warnings());
    for (const std::string& warning : route.warnings())
      AddWarning(warning, plan);
    route.clear_warnings();

    evaluator.Evaluate(network, query.source, result.paths);
    for (const RiskId risk : evaluator.users().keys()) {
      if (evaluator.users()[risk] == FirstPaths(route.paths_size()) &&
          !IsEnd(network, query.source, query.destinations, risk)) {
        single_points[risk].push_back(plan.routes_size() - 1);
      }
    }
  }
  for (const auto& [risk, routes] : single_points) {
    v1::SinglePointOfFailure& point = *plan.add_single_points_of_failure();
    *point.mutable_element() = snapshot.Describe(risk);
    point.set_unavailability(network.unavailability(risk).value());
    point.mutable_routes()->Add(routes.begin(), routes.end());
  }
  plan.set_demand_count(static_cast<int>(total));
  Summarise(plan);
  plan.set_compute_seconds(SecondsSince(start));
  return plan;
}

v1::JobResult JoinPlans(std::vector<v1::JobResult> parts) {
  v1::JobResult whole;
  v1::Plan& plan = *whole.mutable_plan();
  std::map<std::string, v1::SinglePointOfFailure*> points;
  for (v1::JobResult& part : parts) {
    for (const v1::SinglePointOfFailure& own :
         part.plan().single_points_of_failure()) {
      v1::SinglePointOfFailure*& point =
          points[own.element().SerializeAsString()];
      if (point == nullptr) point = plan.add_single_points_of_failure();
      *point->mutable_element() = own.element();
      point->set_unavailability(own.unavailability());
      for (const int route : own.routes())
        point->add_routes(plan.routes_size() + route);
    }
    for (v1::Route& route : *part.mutable_plan()->mutable_routes())
      *plan.add_routes() = std::move(route);
    for (const std::string& warning : part.plan().warnings())
      AddWarning(warning, plan);
    plan.set_demand_count(part.plan().demand_count());
    plan.set_compute_seconds(plan.compute_seconds() +
                             part.plan().compute_seconds());
  }
  Summarise(plan);
  return whole;
}

absl::StatusOr<NamedRoutes> RoutesOfPlan(const Snapshot& snapshot,
                                         const ParsedPlan& parsed,
                                         const Control& control) {
  const v1::Plan plan = RunPlan(snapshot, parsed, control);
  if (control.Interrupted())
    return absl::DeadlineExceededError(
        "the call ended before the plan's last route; allow more time, or run "
        "it as a job");
  NamedRoutes routes;
  for (int i = 0; i < plan.routes_size(); ++i)
    *routes.Add() = Named(plan.routes(i), parsed.availabilities[i]);
  return routes;
}

}  // namespace nines
