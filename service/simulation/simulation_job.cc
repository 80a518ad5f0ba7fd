// Simulations through time, and sampled states.
#include "core/simulation/importance.h"
#include "core/simulation/simulation.h"
#include "service/analysis/named_routes.h"
#include "service/analysis/render.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/jobs/job_kind.h"
#include "service/plan/plan_answer.h"
#include "service/protection/protection_request.h"

namespace nines {
namespace {

constexpr uint64_t kDefaultSamples = 2'000'000;
constexpr uint64_t kLeastDefaultSamples = 20'000;
constexpr double kMillisecondsPerHour = 3.6e6;

struct Subject {
  std::vector<std::string> ids;
  std::vector<double> allowed;
  // One of the two.
  std::vector<DedicatedRoute> routes;
  std::optional<ProtectionRequest> shared;
};

absl::Status CheckSettings(const v1::SimulationSpec& spec) {
  if (int{!spec.routes().empty()} + int{spec.has_plan()} +
          int{spec.has_protection()} !=
      1)
    return BadRequest(
        "a simulation needs routes, a plan or a protected network, and just "
        "one of them");
  if (spec.years() != 0)
    NINES_RETURN_IF_ERROR(CheckRange("years", spec.years(), 1e-3, 1e10));
  NINES_RETURN_IF_ERROR(CheckRange("switch_ms", spec.switch_ms(), 0, 1e9));
  NINES_RETURN_IF_ERROR(
      CheckRange("samples", static_cast<double>(spec.samples()), 0, 1e12));
  if (spec.sample_states() &&
      (spec.years() > 0 || spec.switch_ms() > 0 || spec.fixed_repairs()))
    return BadRequest(
        "sampled states have no time: no years, switching time or fixed "
        "repairs");
  if (!spec.sample_states() && spec.samples() > 0)
    return BadRequest("`samples` needs `sample_states`");
  return absl::OkStatus();
}

absl::StatusOr<Subject> ParseSubject(const Snapshot& snapshot,
                                     const v1::SimulationSpec& spec,
                                     const NamedRoutes& routes) {
  NINES_ASSIGN_OR_RETURN(const std::optional<double> common,
                         AllowedShare(spec));
  Subject subject;
  if (spec.has_protection()) {
    NINES_ASSIGN_OR_RETURN(ProtectionRequest shared,
                           ParseProtection(snapshot, spec.protection()));
    subject.ids = subject.shared.emplace(std::move(shared)).ids;
    subject.allowed.assign(subject.ids.size(), common.value_or(kInfinity));
  }
  for (const v1::NamedRoute& named : routes) {
    const std::string place = absl::StrCat("route ", subject.ids.size() + 1);
    const auto route = ParseNamedRoute(snapshot, named);
    const auto allowed = AllowedShare(named);
    NINES_RETURN_IF_ERROR(
        At(place, route.ok() ? allowed.status() : route.status()));
    subject.ids.push_back(named.id());
    subject.allowed.push_back(allowed->value_or(common.value_or(kInfinity)));
    subject.routes.push_back({route->source, route->paths});
  }
  return subject;
}

void Describe(const SimulatedDemand& found, v1::SimulatedDemand& demand) {
  *demand.mutable_unavailability() = Render(found.unavailability);
  *demand.mutable_outages_per_year() = Render(found.outages_per_year);
  if (found.longest_hours > 0) {
    demand.set_mean_outage_hours(found.mean_hours);
    demand.set_longest_outage_hours(found.longest_hours);
  }
  for (size_t i = 0; i < found.outages.size(); ++i) {
    v1::OutageClass& outages = *demand.add_outages();
    if (i < kOutageClassHours.size())
      outages.set_max_hours(kOutageClassHours[i]);
    outages.set_count(found.outages[i]);
  }
  if (found.breaches[0])
    *demand.mutable_month_breach() = Render(*found.breaches[0]);
  if (found.breaches[1])
    *demand.mutable_year_breach() = Render(*found.breaches[1]);
}

Scenario ScenarioOf(const Snapshot& snapshot, const Subject& subject) {
  return subject.shared ? SharedScenario(subject.shared->protection)
                        : DedicatedScenario(snapshot.network(), subject.routes);
}

void RunThroughTime(const Snapshot& snapshot, const v1::SimulationSpec& spec,
                    const Subject& subject, const Control& control,
                    RepairTimes& repairs, v1::Simulation& answer) {
  const Scenario scenario = ScenarioOf(snapshot, subject);
  SimulationOptions options = {
      IdVector<RiskId, double>(snapshot.network().risk_count()),
      spec.years(),
      spec.seed(),
      spec.switch_ms() / kMillisecondsPerHour,
      spec.fixed_repairs(),
      subject.allowed};
  for (const FailingPart& part : scenario.parts) {
    if (part.down < 1)
      options.repair_hours[part.risk] = repairs.Hours(part.risk);
  }
  const std::optional<SimulationResult> found =
      Simulate(scenario, options, control);
  if (!found) return;
  for (const SimulatedDemand& demand : found->demands)
    Describe(demand, *answer.add_demands());
  answer.set_years(found->years);
  answer.set_events(found->events);
}

// Routes do not meet, so each is sampled with the bias on its own risks alone.
void RunSampling(const Snapshot& snapshot, const v1::SimulationSpec& spec,
                 const Subject& subject, const Control& control,
                 v1::Simulation& answer) {
  const size_t runs = subject.shared ? 1 : subject.routes.size();
  const uint64_t samples =
      spec.samples() > 0
          ? spec.samples()
          : std::max(kLeastDefaultSamples, kDefaultSamples / runs);
  for (size_t run = 0; run < runs; ++run) {
    const Scenario scenario =
        runs == 1
            ? ScenarioOf(snapshot, subject)
            : DedicatedScenario(snapshot.network(), {&subject.routes[run], 1});
    control.Report({"sampling", run, runs});
    const auto found = SampleStates(scenario, samples, spec.seed(),
                                    runs == 1 ? control : control.Quiet());
    if (!found) return;
    for (const Estimate& estimate : found->unavailability)
      *answer.add_demands()->mutable_unavailability() = Render(estimate);
    answer.set_samples(answer.samples() + found->samples);
  }
}

absl::StatusOr<Task> Prepare(const JobInput& input) {
  const Snapshot& snapshot = input.snapshot;
  const v1::SimulationSpec& spec = input.spec.simulation();
  NINES_RETURN_IF_ERROR(CheckSettings(spec));
  std::optional<ParsedPlan> plan;
  if (spec.has_plan()) {
    NINES_ASSIGN_OR_RETURN(plan,
                           ParsePlan(snapshot, spec.plan(), input.bookings));
  }
  if ((plan ? plan->total : spec.routes_size()) > kMaxSimulatedDemands)
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "there may be ",
                 kMaxSimulatedDemands, " routes");
  NINES_ASSIGN_OR_RETURN(Subject parsed,
                         ParseSubject(snapshot, spec, spec.routes()));
  return [&snapshot, &spec, plan = std::move(plan), parsed = std::move(parsed)](
             const Control& control) -> absl::StatusOr<v1::JobResult> {
    NamedRoutes planned;
    if (plan) {
      NINES_ASSIGN_OR_RETURN(planned, RoutesOfPlan(snapshot, *plan, control));
    }
    NINES_ASSIGN_OR_RETURN(
        Subject subject, plan ? ParseSubject(snapshot, spec, planned) : parsed);
    const Clock::time_point start = Clock::now();
    if (subject.shared && !subject.shared->Complete(snapshot, control))
      return v1::JobResult();
    v1::JobResult result;
    v1::Simulation& answer = *result.mutable_simulation();
    RepairTimes repairs(snapshot);
    spec.sample_states()
        ? RunSampling(snapshot, spec, subject, control, answer)
        : RunThroughTime(snapshot, spec, subject, control, repairs, answer);
    if (answer.demands().empty()) return v1::JobResult();
    for (int i = 0; i < answer.demands_size(); ++i)
      answer.mutable_demands(i)->set_id(subject.ids[i]);
    for (const std::string& warning : repairs.Warnings())
      answer.add_warnings(warning);
    if (subject.shared) {
      for (const std::string& warning : subject.shared->warnings)
        answer.add_warnings(warning);
    }
    const auto unseen = std::ranges::count_if(
        answer.demands(), [](const v1::SimulatedDemand& demand) {
          return demand.unavailability().mean() == 0;
        });
    if (unseen > 0) {
      answer.add_warnings(
          Count(unseen, subject.shared ? "demand" : "route") +
          " never seen down: only the interval's high end means anything; " +
          (spec.sample_states() ? "take more samples"
                                : "simulate more years, or sample states"));
    }
    answer.set_compute_seconds(SecondsSince(start));
    return result;
  };
}

JobSize Size(const Snapshot& snapshot, const v1::JobSpec& spec) {
  const v1::SimulationSpec& simulation = spec.simulation();
  if (simulation.has_protection())
    return {DemandCount(snapshot, simulation.protection())};
  return {simulation.routes_size() + RouteCount(snapshot, simulation.plan())};
}

}  // namespace

JobKind SimulationJob() {
  return {.name = "simulation", .prepare = Prepare, .size = Size};
}

}  // namespace nines
