// Plans, and the upgrades that are valued by them.
#include <algorithm>
#include <map>

#include "core/design/plan.h"
#include "core/design/upgrade.h"
#include "core/routing/evaluator.h"
#include "service/jobs/task.h"
#include "service/model/limits.h"
#include "service/model/route_answer.h"
#include "service/model/status.h"

namespace nines {
namespace {

constexpr int kMaxCandidates = 10'000;
constexpr double kMinutesPerYear = kHoursPerYear * 60;

struct ParsedPlan {
  std::vector<PlanDemand> demands;
  // Of any one route: the method and the budget, which all have in common.
  RouteRequest common;
};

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

void AddSinglePoints(const Snapshot& snapshot,
                     const std::map<RiskId, std::vector<int>>& points,
                     v1::Plan& plan) {
  for (const auto& [risk, routes] : points) {
    v1::SinglePointOfFailure& point = *plan.add_single_points_of_failure();
    *point.mutable_element() = snapshot.Describe(risk);
    point.set_unavailability(snapshot.network().unavailability(risk).value());
    point.mutable_routes()->Add(routes.begin(), routes.end());
  }
  auto& all = *plan.mutable_single_points_of_failure();
  std::ranges::stable_sort(
      all.pointer_begin(), all.pointer_end(), {}, [](const auto* point) {
        return -point->unavailability() * point->routes_size();
      });
}

v1::Plan RunPlan(const Snapshot& snapshot, const ParsedPlan& parsed,
                 Control control) {
  const Clock::time_point start = Clock::now();
  const Network& network = snapshot.network();
  control.max_work = parsed.common.max_work;
  const auto planned =
      SolvePlan(snapshot.graph(), parsed.demands, parsed.common.method,
                parsed.common.max_seconds, control);
  control.progress = nullptr;
  v1::Plan plan;
  std::map<RiskId, std::vector<int>> single_points;
  RouteEvaluator evaluator;
  double sum = 0;
  for (size_t i = 0; i < planned.size(); ++i) {
    if (!planned[i]) continue;
    const auto& [chosen, result, seconds] = *planned[i];
    const RouteQuery& query = parsed.demands[i][chosen];
    v1::Route& route = *plan.add_routes();
    route = DescribeResult(snapshot, {query, parsed.common.method}, result,
                           control);
    route.set_compute_seconds(seconds);
    for (std::string& warning : *route.mutable_warnings()) {
      if (std::ranges::count(plan.warnings(), warning) == 0)
        plan.add_warnings(std::move(warning));
    }
    route.clear_warnings();
    sum += route.unavailability();
    plan.set_worst_unavailability(
        std::max(plan.worst_unavailability(), route.unavailability()));
    plan.set_met_count(plan.met_count() + int{result.outcome == Outcome::kMet});
    plan.set_proven_count(plan.proven_count() + int{result.proven_optimal() ||
                                                    result.proven_cheapest});

    evaluator.Evaluate(network, query.source, result.paths);
    for (const RiskId risk : evaluator.users().keys()) {
      if (evaluator.users()[risk] == FirstPaths(route.paths_size()) &&
          !IsEnd(network, query.source, query.destinations, risk)) {
        single_points[risk].push_back(plan.routes_size() - 1);
      }
    }
  }
  AddSinglePoints(snapshot, single_points, plan);
  plan.set_demand_count(static_cast<int>(planned.size()));
  plan.set_mean_unavailability(
      plan.routes().empty() ? 1 : sum / plan.routes_size());
  plan.set_compute_seconds(SecondsSince(start));
  return plan;
}

// Each candidate joins a copy of the topology as a link of its own, so that it
// is checked and completed like any other.
absl::StatusOr<std::vector<Upgrade>> ParseCandidates(
    const Snapshot& snapshot, const v1::UpgradeSpec& spec,
    v1::Upgrades& answer) {
  if (spec.candidates().empty() || spec.candidates_size() > kMaxCandidates) {
    return BadRequest("give 1 to ", kMaxCandidates, " candidates");
  }
  v1::Topology extended = snapshot.topology();
  extended.clear_links();
  std::vector<Upgrade> upgrades;
  for (const v1::UpgradeCandidate& candidate : spec.candidates()) {
    const std::string place = absl::StrCat("candidate ", upgrades.size() + 1);
    NINES_RETURN_IF_ERROR(At(place, CheckQuantity("cost", candidate.cost())));
    v1::Link& link = *extended.add_links();
    link = candidate.link();
    upgrades.push_back({snapshot.LinkWithId(link.id()), {}, candidate.cost()});
    if (const std::optional<LinkId> existing = upgrades.back().improves) {
      if (!link.has_unavailability() && !link.has_availability() &&
          !link.has_mtbf_hours()) {
        return BadRequest(place, " improves link ", Quote(link.id()),
                          ", so it needs a failure figure");
      }
      link.set_source(snapshot.link(*existing).source());
      link.set_target(snapshot.link(*existing).target());
      link.set_id(place);  // Several may improve one link.
    } else if (link.source().empty() && link.target().empty()) {
      return At(place + " has no ends", snapshot.FindLink(link.id()).status());
    }
    for (std::string* end : {link.mutable_source(), link.mutable_target()}) {
      const absl::StatusOr<NodeId> node = snapshot.FindNode(*end);
      NINES_RETURN_IF_ERROR(At(place, node.status()));
      *end = snapshot.node(*node).id();
    }
  }
  const auto built =
      Snapshot::Create(std::move(extended), Snapshot::Use::kOneRequest);
  NINES_RETURN_IF_ERROR(At("the candidates", built.status()));
  for (const LinkId link : (*built)->network().links()) {
    upgrades[Index(link)].link = (*built)->network().link(link);
  }
  for (const std::string& warning : snapshot.warnings())
    answer.add_warnings(warning);
  if (const size_t assumed = (*built)->assumptions().link_failures.size();
      assumed > 0) {
    answer.add_warnings(Count(assumed, "candidate") +
                        " without a failure figure: assumed from the length");
  }
  return upgrades;
}

void Rank(const v1::UpgradeSpec& spec, const std::vector<Upgrade>& upgrades,
          size_t routes, const UpgradeResult& result, v1::Upgrades& answer) {
  const auto saved = [&](double value) {
    return std::max(0.0, *result.before - value) * kMinutesPerYear;
  };
  for (size_t i = 0; i < upgrades.size(); ++i) {
    if (!result.alone[i]) continue;
    v1::UpgradeRank& rank = *answer.add_ranking();
    rank.set_candidate(static_cast<int>(i));
    rank.set_link(spec.candidates(rank.candidate()).link().id());
    rank.set_new_link(!upgrades[i].improves);
    rank.set_cost(upgrades[i].cost);
    rank.set_saved_minutes_per_year(saved(*result.alone[i]));
    if (rank.cost() > 0)
      rank.set_saved_minutes_per_cost(rank.saved_minutes_per_year() /
                                      rank.cost());
    rank.set_chosen(std::ranges::binary_search(result.chosen, i));
    if (rank.chosen()) answer.set_cost(answer.cost() + rank.cost());
  }
  auto& ranking = *answer.mutable_ranking();
  std::ranges::stable_sort(
      ranking.pointer_begin(), ranking.pointer_end(), {}, [](const auto* rank) {
        return rank->cost() == 0 && rank->saved_minutes_per_year() > 0
                   ? -kInfinity
                   : -rank->saved_minutes_per_cost();
      });
  answer.set_mean_unavailability_before(*result.before /
                                        static_cast<double>(routes));
  answer.set_mean_unavailability_after(result.after /
                                       static_cast<double>(routes));
  answer.set_saved_minutes_per_year(saved(result.after));
  answer.set_proven_optimal(result.proven);
}

}  // namespace

absl::StatusOr<Task> PreparePlan(const Snapshot& snapshot,
                                 const v1::PlanSpec& spec,
                                 const Booked& booked) {
  NINES_ASSIGN_OR_RETURN(ParsedPlan parsed,
                         PlanParser(snapshot, spec, booked).Parse());
  return [&snapshot, parsed = std::move(parsed)](const Control& control) {
    v1::JobResult result;
    *result.mutable_plan() = RunPlan(snapshot, parsed, control);
    return result;
  };
}

absl::StatusOr<Task> PrepareUpgrade(const Snapshot& snapshot,
                                    const v1::UpgradeSpec& spec,
                                    const Booked& booked) {
  NINES_ASSIGN_OR_RETURN(ParsedPlan parsed,
                         PlanParser(snapshot, spec.plan(), booked).Parse());
  NINES_RETURN_IF_ERROR(CheckQuantity("budget", spec.budget()));
  for (PlanDemand& demand : parsed.demands) {
    for (RouteQuery& query : demand) {
      query.target.reset();
      query.decide_only = false;
      // A new link renumbers the risks that an exclusion names.
      if (parsed.common.method.method != Method::kExact ||
          query.objective != Objective::kMostAvailable ||
          !query.excluded.empty()) {
        return BadRequest(
            "upgrades are valued by the exact method's most available routes, "
            "without exclusions");
      }
    }
  }
  v1::JobResult blank;
  NINES_ASSIGN_OR_RETURN(
      std::vector<Upgrade> upgrades,
      ParseCandidates(snapshot, spec, *blank.mutable_upgrade()));
  return [&snapshot, &spec, blank, parsed = std::move(parsed),
          upgrades = std::move(upgrades)](Control control) {
    const Clock::time_point start = Clock::now();
    control.max_work = parsed.common.max_work;
    const UpgradeResult found = ChooseUpgrades(
        snapshot.network(), parsed.demands, upgrades,
        spec.has_budget() ? std::optional(spec.budget()) : std::nullopt,
        control);
    if (!found.before) return v1::JobResult();
    v1::JobResult result = blank;
    Rank(spec, upgrades, parsed.demands.size(), found,
         *result.mutable_upgrade());
    result.mutable_upgrade()->set_compute_seconds(SecondsSince(start));
    return result;
  };
}

}  // namespace nines
