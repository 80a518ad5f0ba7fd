// Shared protection, simulation and estimation.
#include <fstream>

#include "core/plan/plan.h"
#include "core/protection/protection.h"
#include "core/routing/evaluator.h"
#include "core/simulation/importance.h"
#include "core/simulation/simulation.h"
#include "service/jobs/options.h"
#include "service/protection/protection_request.h"
#include "tests/bench/bench.h"
#include "tests/bench/plot.h"
#include "tests/support/files.h"
#include "tests/support/synthetic_log.h"

namespace nines::bench {
namespace {

std::string Figure(double value) { return absl::StrFormat("%.3e", value); }
std::string Share(double part, double whole) {
  return absl::StrFormat("%.1f%%", 100 * part / whole);
}

SimulationOptions Options(const Network& network, double years,
                          uint64_t seed = 0) {
  return {IdVector<RiskId, double>(network.risk_count(), 12), years, seed};
}

// The paper's second example with every system at q.
struct Trunk {
  explicit Trunk(double q) : snapshot(Load(q)) {}

  static SnapshotPtr Load(double q) {
    v1::Topology topology = test::LoadTopology(
        test::SourcePath("docs/examples/protection/trunk.json"));
    for (v1::Link& link : *topology.mutable_links()) link.set_unavailability(q);
    return Prepare(topology);
  }

  SnapshotPtr snapshot;
  ProtectedNetwork protection =
      test::Value(
          ParseProtection(
              *snapshot,
              test::FromJson<v1::ProtectionSpec>(test::ReadAll(test::SourcePath(
                  "docs/examples/protection/trunk-demands.json")))))
          .protection;
};

void CompareTrunk(const Control& all_cores) {
  Heading("The paper's second example, and a billion simulated events",
          {"q", "Demand", "Lower bound", "Fixed point", "Simulated",
           "Upper bound", "Demands within bounds"});
  std::vector<Panel> panels = {{"Demand 1"}, {"Demand 2"}};
  for (const double q : {0.002, 0.004, 0.006, 0.008, 0.01}) {
    const Trunk trunk(q);
    const std::vector<DemandFigures> found =
        SolveProtection(trunk.protection, {}, {})->demands;
    const SimulationResult simulated =
        Simulate(SharedScenario(trunk.protection),
                 Options(trunk.protection.network, 22'000 / q), all_cores)
            .value();
    const size_t within =
        std::ranges::count_if(found, [](const DemandFigures& demand) {
          return demand.bounds.lower <= demand.unavailability &&
                 demand.unavailability <= demand.bounds.upper;
        });
    for (size_t i = 0; i < 2; ++i) {
      const Estimate& estimate = simulated.demands[i].unavailability;
      Row({absl::StrCat(q), absl::StrCat(i + 1), Figure(found[i].bounds.lower),
           Figure(*found[i].unavailability),
           Figure(estimate.low) + " to " + Figure(estimate.high),
           Figure(found[i].bounds.upper), OutOf(within, found.size())});
      panels[i].points.push_back(
          {q, found[i].bounds, *found[i].unavailability, estimate});
    }
  }
  std::ofstream(test::SourcePath("docs/protection.svg"))
      << PlotProtection(panels);
}

ProtectionRequest RandomDemands(const Snapshot& snapshot, int count,
                                int standbys) {
  test::Random random(1);
  v1::ProtectionSpec spec;
  spec.set_default_standby_systems(standbys);
  const auto& nodes = snapshot.topology().nodes();
  for (int i = 0; i < count; ++i) {
    const int source = random.Between(0, nodes.size() - 1);
    v1::ProtectedDemand& demand = *spec.add_demands();
    demand.set_source(nodes[source].id());
    demand.set_destination(
        nodes[(source + random.Between(1, nodes.size() - 1)) % nodes.size()]
            .id());
  }
  return test::Value(ParseProtection(snapshot, spec));
}

void MeasureFixedPoint(const test::Workload& scigrid,
                       const Control& all_cores) {
  const SnapshotPtr snapshot = Prepare(scigrid.topology);
  Heading("10,000 random demands on scigrid-length, two routes each",
          {"Standbys a link", "Generating routes", "All figures and bounds",
           "Iterations"});
  for (const int standbys : {1, 4, 16}) {
    ProtectionRequest request = RandomDemands(*snapshot, 10'000, standbys);
    const double routing =
        Time([&] { request.Complete(*snapshot, all_cores); });
    Convergence state;
    const double solving = Time([&] {
      state = SolveProtection(request.protection, {}, all_cores)->convergence;
    });
    Require(state.converged, "convergence");
    Row({absl::StrCat(standbys), Millis(routing), Millis(solving),
         absl::StrCat(state.iterations)});
  }
  ProtectionRequest request = RandomDemands(*snapshot, 500, 1);
  request.Complete(*snapshot, all_cores);
  const ProtectionResult found =
      SolveProtection(request.protection, {}, all_cores).value();
  const SimulationResult simulated =
      Simulate(SharedScenario(request.protection),
               Options(snapshot->network(), 50'000), all_cores)
          .value();
  std::vector<double> ratios(found.demands.size());
  for (size_t i = 0; i < ratios.size(); ++i)
    ratios[i] = *found.demands[i].unavailability /
                simulated.demands[i].unavailability.mean;
  Heading(
      "500 such demands with one standby a link: the fixed point over 50,000 "
      "simulated years",
      {"5%", "Median", "95%"});
  Row({Ratio(Quantile(ratios, 0.05)), Ratio(Median(ratios)),
       Ratio(Quantile(ratios, 0.95))});
}

void MeasureEvents(const std::string& name, const Network& network,
                   const Scenario& scenario, const Control& all_cores) {
  std::vector<std::string> cells = {name};
  for (const Control& control : {Control(), all_cores}) {
    uint64_t events = 0;
    const double seconds = Time([&] {
      events = Simulate(scenario, Options(network, 0), control)->events;
    });
    cells.push_back(
        absl::StrFormat("%.1f", static_cast<double>(events) / seconds / 1e6));
  }
  Row(cells);
}

void MeasureCoverage(const Network& network, const DedicatedRoute& route) {
  constexpr int kSeeds = 2000;
  const double exact =
      DownChance(RouteEvaluator().Evaluate(network, route.source, route.paths));
  const Scenario scenario = DedicatedScenario(network, {&route, 1});
  Heading("Intervals that hold a route's exact " + Figure(exact) +
              ", of 2,000 seeds",
          {"Run", "Covered"});
  const auto cover = [&](const std::string& name, const auto& estimate) {
    int covered = 0;
    for (int seed = 0; seed < kSeeds; ++seed) {
      const Estimate found = estimate(seed);
      covered += found.low <= exact && exact <= found.high ? 1 : 0;
    }
    Row({name, Share(covered, kSeeds)});
  };
  for (const double hours_down : {100, 1000, 10'000}) {
    cover(absl::StrCat("Time for ", hours_down, " hours down"), [&](int seed) {
      return Simulate(
                 scenario,
                 Options(network, hours_down / exact / kHoursPerYear, seed), {})
          ->demands[0]
          .unavailability;
    });
  }
  cover("20,000 sampled states", [&](int seed) {
    return SampleStates(scenario, 20'000, seed, {})->unavailability[0];
  });
}

void MeasureEstimation() {
  constexpr int kLogs = 20;
  Heading("20 synthetic logs of 300 links over 2 years",
          {"Estimator", "Error against the true failures a year",
           "Cross-validated error", "Called perfect",
           "Intervals that hold the truth"});
  for (const auto& [estimator, name] :
       {std::pair(Estimator::kRaw, "Raw ratios"),
        {Estimator::kPooled, "Pooled"},
        {Estimator::kRegression, "SVR"}}) {
    test::Recovery mean;
    double validated = 0;
    for (int seed = 0; seed < kLogs; ++seed) {
      test::Random random(seed);
      const test::SyntheticLog log = test::DrawLog(random, 300, 2);
      const test::Recovery one = test::Recover(log, estimator);
      mean = {mean.error + one.error / kLogs, mean.coverage + one.coverage,
              mean.called_perfect + one.called_perfect};
      validated +=
          CrossValidate(log.history, estimator, {})->failures_per_year / kLogs;
    }
    Row({name, absl::StrFormat("%.3f", mean.error),
         absl::StrFormat("%.3f", validated),
         Share(mean.called_perfect, 300 * kLogs),
         estimator == Estimator::kPooled ? Share(mean.coverage, kLogs) : ""});
  }
}

}  // namespace

void Protection() {
  const Control all_cores = {.threads = AvailableCores()};
  MeasureFixedPoint(test::LoadWorkload("scigrid-length"), all_cores);
  CompareTrunk(all_cores);
}

void Simulation() {
  const Control all_cores = {.threads = AvailableCores()};
  const test::Workload scigrid = test::LoadWorkload("scigrid-length");
  const SnapshotPtr snapshot = Prepare(scigrid.topology);
  const Network& network = snapshot->network();
  const RouteQuery first = QueriesOf(scigrid, *snapshot)[0];
  std::vector<DedicatedRoute> plan;
  Router router;
  for (const NodeId site : network.nodes()) {
    if (site == first.destinations[0]) continue;
    plan.push_back(
        {site,
         router.Route(snapshot->graph(), {site, first.destinations}, {}, {})
             .paths});
  }
  const DedicatedRoute route = {
      first.source, router.Route(snapshot->graph(), first, {}, {}).paths};
  const Trunk trunk(0.005);
  Heading("Million events a second", {"Simulated", "One core", "All cores"});
  MeasureEvents("One route on scigrid-length", network,
                DedicatedScenario(network, {&route, 1}), all_cores);
  MeasureEvents("Its plan for every site", network,
                DedicatedScenario(network, plan), all_cores);
  MeasureEvents("The paper's second example", trunk.protection.network,
                SharedScenario(trunk.protection), all_cores);
  for (const int count : {500, 10'000}) {
    ProtectionRequest request = RandomDemands(*snapshot, count, 1);
    request.Complete(*snapshot, all_cores);
    MeasureEvents(
        absl::StrCat(count,
                     " demands sharing one standby a link on scigrid-length"),
        network, SharedScenario(request.protection), all_cores);
  }
  MeasureCoverage(network, route);
  MeasureEstimation();
}

}  // namespace nines::bench
