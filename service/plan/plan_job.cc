#include "service/plan/plan_job.h"

#include <algorithm>
#include <map>

#include "core/routing/evaluator.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/jobs/task.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

class PlanParser {
 public:
  PlanParser(const Snapshot& snapshot, const v1::PlanSpec& spec,
             const Booked& booked)
      : snapshot_(snapshot), spec_(spec), booked_(booked) {}

  absl::StatusOr<ParsedPlan> Parse() {
    if (int{!spec_.concentrators().empty()} + int{!spec_.demands().empty()} +
            int{spec_.topology_demands()} !=
        1) {
      return BadRequest(
          "a plan needs just one of: concentrators, demands, the topology's "
          "demands");
    }
    const size_t routes =
        spec_.demands_size() +
        spec_.concentrators_size() * snapshot_.network().node_count();
    if (spec_.concentrators_size() > kMaxDestinations ||
        routes > kMaxRoutesInRequest) {
      return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "a plan may have ",
                   kMaxDestinations, " concentrators, and may need ",
                   kMaxRoutesInRequest, " searches");
    }
    if (!spec_.concentrators().empty()) NINES_RETURN_IF_ERROR(AddSites());
    for (const v1::RouteSpec& demand : spec_.demands())
      NINES_RETURN_IF_ERROR(AddDemand(demand));
    for (const v1::Demand& demand : snapshot_.topology().demands()) {
      if (!spec_.topology_demands()) break;
      v1::RouteSpec own = Between(demand.source(), demand.target());
      if (demand.has_availability())
        own.set_availability(demand.availability());
      NINES_RETURN_IF_ERROR(AddDemand(own));
    }
    if (plan_.demands.empty()) {
      return BadRequest(spec_.topology_demands()
                            ? "the topology holds no demands"
                            : "there are no nodes but the concentrators");
    }
    return std::move(plan_);
  }

 private:
  static v1::RouteSpec Between(const std::string& source,
                               const std::string& destination) {
    v1::RouteSpec spec;
    spec.set_source(source);
    spec.set_destination(destination);
    return spec;
  }

  absl::Status AddQuery(const v1::RouteSpec& own) {
    if (own.search().ByteSizeLong() > 0)
      return BadRequest("only the plan's `route` may have search options");
    v1::RouteSpec merged = spec_.route();
    merged.MergeFrom(own);
    NINES_ASSIGN_OR_RETURN(plan_.common,
                           ParseRouteSpec(snapshot_, merged, booked_));
    plan_.demands.back().push_back(plan_.common.query);
    return absl::OkStatus();
  }

  absl::Status AddDemand(const v1::RouteSpec& own) {
    plan_.demands.emplace_back();
    return At(absl::StrCat("demand ", plan_.demands.size()), AddQuery(own));
  }

  absl::Status AddSites() {
    std::vector<NodeId> concentrators;
    for (const std::string& name : spec_.concentrators()) {
      NINES_ASSIGN_OR_RETURN(concentrators.emplace_back(),
                             snapshot_.FindNode(name));
    }
    // Nodes that the common request names cannot be sources as well.
    std::vector<NodeId> skipped = concentrators;
    for (const auto* names :
         {&spec_.route().other_destinations(), &spec_.route().via()}) {
      for (const std::string& name : *names) {
        NINES_ASSIGN_OR_RETURN(skipped.emplace_back(),
                               snapshot_.FindNode(name));
      }
    }
    for (const NodeId site : snapshot_.network().nodes()) {
      if (std::ranges::count(skipped, site) > 0) continue;
      plan_.demands.emplace_back();
      for (const NodeId concentrator : concentrators) {
        NINES_RETURN_IF_ERROR(AddQuery(Between(
            snapshot_.node(site).id(), snapshot_.node(concentrator).id())));
      }
    }
    return absl::OkStatus();
  }

  const Snapshot& snapshot_;
  const v1::PlanSpec& spec_;
  const Booked& booked_;
  ParsedPlan plan_;
};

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

v1::Plan RunPlan(const Snapshot& snapshot, const ParsedPlan& parsed,
                 JobPart part, Control control) {
  const Clock::time_point start = Clock::now();
  const Network& network = snapshot.network();
  control.max_work = parsed.common.max_work;
  const size_t total = parsed.demands.size();
  const size_t first = total * part.index / part.count;
  const auto demands =
      std::span(parsed.demands)
          .subspan(first, total * (part.index + 1) / part.count - first);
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
  for (size_t i = 0; i < planned.size(); ++i) {
    if (!planned[i]) continue;
    const auto& [chosen, result, seconds] = *planned[i];
    const RouteQuery& query = demands[i][chosen];
    v1::Route& route = *plan.add_routes();
    route = DescribeResult(snapshot, {query, parsed.common.method}, result,
                           control);
    route.set_compute_seconds(seconds);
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

}  // namespace

absl::StatusOr<ParsedPlan> ParsePlan(const Snapshot& snapshot,
                                     const v1::PlanSpec& spec,
                                     const Booked& booked) {
  return PlanParser(snapshot, spec, booked).Parse();
}

v1::JobResult JoinPlans(std::vector<v1::JobResult> parts) {
  v1::JobResult whole;
  if (parts.empty()) return whole;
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

absl::StatusOr<Task> PreparePlan(const Snapshot& snapshot,
                                 const v1::PlanSpec& spec, const Booked& booked,
                                 JobPart part) {
  NINES_ASSIGN_OR_RETURN(ParsedPlan parsed, ParsePlan(snapshot, spec, booked));
  return [&snapshot, part, parsed = std::move(parsed)](const Control& control) {
    v1::JobResult result;
    *result.mutable_plan() = RunPlan(snapshot, parsed, part, control);
    return result;
  };
}

}  // namespace nines
