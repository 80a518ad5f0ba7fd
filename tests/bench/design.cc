// Plans and spines.
#include <array>

#include "core/plan/plan.h"
#include "core/spine/spine.h"
#include "tests/bench/bench.h"
#include "tests/support/process.h"

namespace nines::bench {
namespace {

struct Rule {
  const char* name;
  bool with_backup;
  bool avoid_spine;
};
constexpr std::array kRules = {Rule{"working", false, false},
                               Rule{"pair, any", true, false},
                               Rule{"pair, avoid-spine", true, true}};

struct Outcome {
  Spine spine;
  double value;
  double seconds;
};

Outcome Design(const Network& network, const Rule& rule,
               const SpineOptions& options) {
  SpineProblem problem = {.network = network,
                          .objective = {rule.with_backup},
                          .avoid_spine = rule.avoid_spine};
  problem.on.assign(network.link_count(), Unavailability(1e-3).weight());
  problem.off.assign(network.link_count(), Unavailability(1e-2).weight());
  Outcome outcome;
  outcome.seconds = Time(
      [&] { outcome.spine = DesignSpine(problem, options, {.threads = 2}); });
  outcome.value = outcome.spine.figures.Of(problem.objective);
  return outcome;
}

std::string Proof(const Outcome& outcome) {
  return outcome.spine.proven
             ? "proven"
             : absl::StrFormat("gap %.0f%%",
                               100 * (1 - outcome.spine.bound / outcome.value));
}

std::string Against(const Outcome& outcome, double reference) {
  return outcome.spine.links.empty()
             ? "none found"
             : absl::StrFormat("%.3f", outcome.value / reference);
}

// Every other node to the one with the most links.
std::vector<PlanDemand> ToHub(const Network& network) {
  NodeId hub{};
  for (const NodeId node : network.nodes()) {
    if (network.arcs(node).size() > network.arcs(hub).size()) hub = node;
  }
  std::vector<PlanDemand> demands;
  for (const NodeId node : network.nodes()) {
    if (node != hub)
      demands.push_back({{.source = node, .destinations = {hub}}});
  }
  return demands;
}

}  // namespace

void Spines() {
  Heading(
      "Spines with on = 0.999 and off = 0.99; values as ratios to the "
      "reference",
      {"Network", "Objective", "Reference", "Ours", "Time", "Proof",
       "betweenness", "degree-betweenness", "tree-order"});
  for (const auto& [name, references] :
       std::vector<std::pair<std::string, std::array<double, 3>>>{
           {"polska", {2.663850e-3, 4.344789e-5, 5.198756e-5}},
           {"nobel-us", {3.007222e-3, 4.881325e-5, 5.263290e-5}},
           {"nobel-germany", {3.054944e-3, 6.835774e-5, 8.107290e-5}},
           {"janos-us", {3.912922e-3, 9.365970e-5, 1.173006e-4}},
           {"cost266", {4.886214e-3, 1.147796e-4, 1.481237e-4}},
           {"germany50", {5.051579e-3, 1.279368e-4, 1.762245e-4}}}) {
    const SnapshotPtr snapshot = Prepare(test::LoadTopology(
        test::SharedPath("data/sndlib-native/" + name + ".txt")));
    for (size_t i = 0; i < kRules.size(); ++i) {
      const auto design = [&](const SpineOptions& options) {
        return Design(snapshot->network(), kRules[i], options);
      };
      const Outcome ours = design({.seconds = 60});
      const double reference = references[i];
      Row({name, kRules[i].name, absl::StrFormat("%.6e", reference),
           absl::StrFormat("%.5f", ours.value / reference),
           absl::StrFormat("%.3f s", ours.seconds), Proof(ours),
           Against(design({SpineMethod::kBetweenness}), reference),
           Against(design({SpineMethod::kDegreeBetweenness}), reference),
           Against(design({SpineMethod::kTreeOrder}), reference)});
    }
    if (name != "polska") continue;
    const Outcome program =
        Design(snapshot->network(), kRules[0], {SpineMethod::kIntegerProgram});
    Row({name, "working, integer program", "",
         absl::StrFormat("%.5f", program.value / references[0]),
         absl::StrFormat("%.3f s", program.seconds),
         program.spine.program_solved ? "solved" : "unsolved", "", "", ""});
  }
  Heading("Spines of about 500 nodes, pair objective, 5 s allowed",
          {"Network", "Admissible", "Value", "Time", "Proof"});
  for (const char* name :
       {"scigrid-length", "gabriel500-three", "europe-length"}) {
    const Outcome ours =
        Design(Prepare(test::LoadWorkload(name).topology)->network(), kRules[1],
               {.seconds = 5});
    Row({name,
         ours.spine.links.empty() || ours.spine.figures.worst_pair == 1 ? "no"
                                                                        : "yes",
         absl::StrFormat("%.3e", ours.value),
         absl::StrFormat("%.2f s", ours.seconds), Proof(ours)});
  }
}

void Plans() {
  Heading(
      "Every site to the best-linked node: mean unavailability, and time on "
      "two cores",
      {"Network", "fewest-hops", "most-available", "bhandari", "best-first",
       "exact"});
  for (const char* name : {"scigrid-length", "scigrid-wide"}) {
    const SnapshotPtr snapshot = Prepare(test::LoadWorkload(name).topology);
    const std::vector<PlanDemand> demands = ToHub(snapshot->network());
    std::vector<std::string> cells = {name};
    for (const Method method :
         {Method::kFewestHops, Method::kMostAvailable, Method::kBhandari,
          Method::kBestFirst, Method::kExact}) {
      double sum = 0;
      const double seconds = Time([&] {
        for (const auto& route : SolvePlan(snapshot->graph(), demands, {method},
                                           0, {.threads = 2})) {
          sum += route->result.unavailability.value();
        }
      });
      cells.push_back(absl::StrFormat("%.4e, %s",
                                      sum / static_cast<double>(demands.size()),
                                      Millis(seconds)));
    }
    Row(cells);
  }

  const SnapshotPtr snapshot =
      Prepare(test::LoadWorkload("scigrid-length").topology);
  const std::vector<PlanDemand> demands = ToHub(snapshot->network());
  std::array<std::vector<double>, 2> times;
  for (int run = 0; run < 30; ++run) {
    times[run % 2].push_back(Time([&] {
      SolvePlan(snapshot->graph(), demands, {}, 0, {.threads = 1 + run % 2});
    }));
  }
  const test::Scratch scratch;
  // GNU time forks from a small process, so the peak is the program's own.
  const double whole = Time([&] {
    test::Process plan(
        {"/usr/bin/time", "-f", "%M", "-o", scratch.Path("peak"),
         test::ProgramPath(), "plan",
         test::SharedPath("workloads/scigrid-length.json"), "--to",
         snapshot->node(demands[0][0].destinations[0]).id(), "--json"});
    Require(plan.Wait() == 0, "nines plan failed");
  });
  Heading("The exact plan for scigrid-length",
          {"One core", "Two cores", "Speed-up", "Whole command",
           "Its peak memory"});
  Row({Millis(Median(times[0])), Millis(Median(times[1])),
       Ratio(Median(times[0]) / Median(times[1])), Millis(whole),
       absl::StrFormat("%.0f MB",
                       std::stod(test::ReadAll(scratch.Path("peak"))) / 1024)});
}

}  // namespace nines::bench
