// What evidence means for routes and reservations, in names and words.
#include "core/inference/inference.h"
#include "service/analysis/named_routes.h"
#include "service/base/call.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/circuits/assessment.h"
#include "service/plan/analysed_routes.h"
#include "service/routing/route_request.h"

namespace nines {
namespace {

constexpr size_t kMaxCuts = 1000;

absl::Status Observe(const Snapshot& snapshot, const v1::Observation& seen,
                     Evidence& evidence) {
  NINES_ASSIGN_OR_RETURN(const RiskId risk, snapshot.FindRisk(seen.element()));
  const std::string name =
      KindName(seen.element().kind()) + " " + Quote(seen.element().id());
  if (seen.seen_case() == v1::Observation::SEEN_NOT_SET)
    return BadRequest("nothing is said of ", name);
  NINES_RETURN_IF_ERROR(
      At(name, CheckRange("likelihood_ratio", seen.likelihood_ratio(), 0,
                          kMaxQuantity)));
  const std::optional<double> down =
      seen.has_down()
          ? std::optional(seen.down() ? 1.0 : 0.0)
          : WithLikelihood(snapshot.network().unavailability(risk).value(),
                           seen.likelihood_ratio());
  if (!down)
    return BadRequest("the evidence is impossible: ", name, " is always down");
  const auto [entry, added] = evidence.risks.emplace(risk, *down);
  if (added) return absl::OkStatus();
  return std::abs(entry->second - *down) == 1
             ? BadRequest("the evidence is impossible: ", name,
                          " is both down and up")
             : BadRequest(name, " is observed twice");
}

absl::StatusOr<PathSet> PathsNamed(
    const google::protobuf::RepeatedField<int32_t>& numbers, size_t count) {
  PathSet set = 0;
  for (const int number : numbers) {
    if (number < 0 || number >= static_cast<int>(count)) {
      return BadRequest(
          "the evidence names a path that the route lacks: it has ",
          Count(count, "path"));
    }
    set |= OnlyPath(number);
  }
  return set;
}

void ListPaths(PathSet set, google::protobuf::RepeatedField<int32_t>& numbers) {
  for (int path = 0; path < kMaxPaths; ++path) {
    if ((set & OnlyPath(path)) != 0) numbers.Add(path);
  }
}

// An element fails unavailability / MTTR times an hour, and takes the service
// down with the probability of its importance.
void AddOutages(const Snapshot& snapshot, const Inference& inference,
                v1::Explanation& explanation) {
  double per_hour = 0;
  for (const RiskBelief& belief : inference.risks) {
    if (belief.prior == 0 || belief.prior == 1) continue;
    const double hours = snapshot.RepairHours(belief.risk);
    if (hours == 0) return;
    per_hour += belief.importance * belief.prior / hours;
  }
  explanation.set_outages_per_year(per_hour * kHoursPerYear);
  if (per_hour > 0)
    explanation.set_mean_outage_hours(inference.unavailability / per_hour);
}

void AddDetails(const Snapshot& snapshot, Inference inference,
                v1::Explanation& explanation) {
  explanation.mutable_paths_down()->Add(inference.paths_down.begin(),
                                        inference.paths_down.end());
  for (const BranchBelief& belief : inference.branches) {
    v1::BranchBelief& branch = *explanation.add_branches();
    ListPaths(belief.paths, *branch.mutable_paths());
    branch.set_posterior(belief.posterior);
  }
  std::ranges::stable_sort(inference.risks, {}, [](const RiskBelief& belief) {
    return -belief.posterior;
  });
  for (const RiskBelief& belief : inference.risks) {
    v1::ElementBelief& element = *explanation.add_elements();
    *element.mutable_element() = snapshot.Describe(belief.risk);
    ListPaths(belief.paths, *element.mutable_paths());
    element.set_prior(belief.prior);
    element.set_posterior(belief.posterior);
    element.set_importance(belief.importance);
  }
  const Cuts cuts = SmallCuts(inference, kMaxCuts);
  explanation.set_single_cut_count(cuts.singles);
  explanation.set_pair_cut_count(cuts.pairs);
  for (const Cut& found : cuts.likeliest) {
    v1::MinimalCut& cut = *explanation.add_cuts();
    for (const RiskId risk : found.risks)
      *cut.add_elements() = snapshot.Describe(risk);
    cut.set_probability(found.chance);
  }
}

class Explainer {
 public:
  Explainer(const Snapshot& snapshot, const v1::ExplainRoutesRequest& request,
            bool single, const Control& control)
      : snapshot_(snapshot),
        request_(request),
        single_(single),
        control_(control) {}

  absl::Status ReadEvidence() {
    NINES_RETURN_IF_ERROR(CheckRange("leak", request_.leak(), 0, 1));
    NINES_RETURN_IF_ERROR(CheckRange("path_leak", request_.path_leak(), 0, 1));
    if (!single_ &&
        (request_.has_service_down() ||
         request_.paths_down_size() + request_.paths_up_size() > 0)) {
      return BadRequest(
          "evidence on paths or the service needs a single route");
    }
    evidence_ =
        leaks_ = {.path_leak = request_.path_leak(), .leak = request_.leak()};
    if (request_.has_service_down())
      evidence_.service_down = request_.service_down();
    for (const v1::Observation& seen : request_.observations())
      NINES_RETURN_IF_ERROR(Observe(snapshot_, seen, evidence_));
    return absl::OkStatus();
  }

  absl::Status Explain(const v1::NamedRoute& route,
                       v1::Explanation& explanation) {
    NINES_ASSIGN_OR_RETURN(const GivenRoute given,
                           ParseNamedRoute(snapshot_, route));
    explanation.set_id(route.id());
    return Fill(given, explanation);
  }

  absl::Status Explain(const v1::Reservation& reservation,
                       v1::Explanation& explanation) {
    NINES_ASSIGN_OR_RETURN(const GivenRoute given,
                           StandingRoute(snapshot_, reservation));
    explanation.set_id(reservation.id());
    NINES_RETURN_IF_ERROR(Fill(given, explanation));
    explanation.set_below_target(BelowTarget(
        reservation, Unavailability(explanation.unavailability()).weight()));
    return absl::OkStatus();
  }

 private:
  absl::Status Fill(const GivenRoute& given, v1::Explanation& explanation) {
    if (control_.Interrupted())
      return absl::DeadlineExceededError(
          "the call ended before the last route");
    NINES_ASSIGN_OR_RETURN(
        evidence_.paths_down,
        PathsNamed(request_.paths_down(), given.paths.size()));
    NINES_ASSIGN_OR_RETURN(evidence_.paths_up,
                           PathsNamed(request_.paths_up(), given.paths.size()));
    const std::optional<Inference> inference =
        Infer(snapshot_.network(), given.source, given.paths, evidence_);
    if (!inference) {
      return BadRequest(
          "the evidence is impossible: no state of the route's elements fits "
          "it all. "
          "If other causes may be at work, give a leak");
    }
    explanation.set_unavailability_before(InferUnavailability(
        snapshot_.network(), given.source, given.paths, leaks_));
    explanation.set_unavailability(inference->unavailability);
    explanation.set_service_down(inference->service_down);
    if (leaks_.leak == 0 && leaks_.path_leak == 0)
      AddOutages(snapshot_, *inference, explanation);
    if (single_) AddDetails(snapshot_, *inference, explanation);
    return absl::OkStatus();
  }

  const Snapshot& snapshot_;
  const v1::ExplainRoutesRequest& request_;
  bool single_;
  const Control& control_;
  Evidence leaks_;
  Evidence evidence_;
};

absl::StatusOr<v1::ExplainRoutesResponse> Explain(
    const Snapshot& snapshot, const v1::ExplainRoutesRequest& request,
    const NamedRoutes& routes, const std::vector<v1::Reservation>& reservations,
    const Control& control) {
  const size_t count = routes.size() + reservations.size();
  Explainer explainer(snapshot, request,
                      count == 1 && !request.all_reservations(), control);
  NINES_RETURN_IF_ERROR(explainer.ReadEvidence());
  v1::ExplainRoutesResponse response;
  for (const v1::NamedRoute& route : routes) {
    const absl::Status status =
        explainer.Explain(route, *response.add_routes());
    if (!status.ok())
      return count == 1
                 ? status
                 : At(absl::StrCat("route ", response.routes_size()), status);
  }
  for (const v1::Reservation& reservation : reservations) {
    NINES_RETURN_IF_ERROR(
        explainer.Explain(reservation, *response.add_routes()));
  }
  response.set_revision(snapshot.revision());
  for (const std::string& warning : snapshot.warnings())
    response.add_warnings(warning);
  return response;
}

absl::Status CheckForPlan(const Snapshot& snapshot,
                          const v1::ExplainRoutesRequest& request,
                          const ParsedPlan& plan) {
  const Control unused;
  return Explainer(snapshot, request, plan.total == 1, unused).ReadEvidence();
}

constexpr RouteAnalysis<v1::ExplainRoutesRequest, v1::ExplainRoutesResponse>
    kAnalysis = {CheckForPlan, Explain, &v1::JobResult::mutable_explain};

absl::StatusOr<Task> Prepare(const JobInput& input) {
  return kAnalysis.Prepare(input.spec.explain(), input);
}

JobSize Size(const Snapshot& snapshot, const v1::JobSpec& spec) {
  return {.routes = RouteCount(snapshot, spec.explain().plan())};
}

}  // namespace

JobKind ExplainJob() {
  return {.name = "explain", .prepare = Prepare, .size = Size};
}

absl::StatusOr<v1::ExplainRoutesResponse> calls::ExplainRoutes(
    const v1::ExplainRoutesRequest& request, const Call& call) {
  return kAnalysis.Answer(request, call);
}

}  // namespace nines
