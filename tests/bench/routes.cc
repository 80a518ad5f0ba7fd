// The exact search beside LEMON's Suurballe, on one thread.
#include <algorithm>

#include "core/routing/evaluator.h"
#include "core/routing/exact/exact_search.h"
#include "tests/bench/bench.h"
#include "tests/bench/peer.h"

namespace nines::bench {
namespace {

// Each request's time is its median over the passes. A pass runs the whole
// list, so that no request finds the caches and the branch predictor trained on
// itself.
constexpr int kPasses = 5;

// Over the requests where Suurballe finds a pair: the share of their total
// downtime that the optimum saves, and the largest ratio.
std::pair<double, double> Saving(const Network& network,
                                 const std::vector<RouteQuery>& queries,
                                 const std::vector<RouteResult>& results) {
  LemonSuurballe peer = MakePeer(network);
  double ours = 0;
  double theirs = 0;
  double largest = 1;
  for (size_t i = 0; i < queries.size(); ++i) {
    if (RunPeer(peer, queries[i]) < 2) continue;
    std::vector<Path> paths(2);
    for (const int path : {0, 1}) {
      for (const int link : peer.Path(path))
        paths[path].push_back(static_cast<LinkId>(link));
    }
    const double down = DownChance(
        RouteEvaluator().Evaluate(network, queries[i].source, paths));
    Require(results[i].bound.value() <= down * (1 + 1e-12),
            "a bound above Suurballe's pair");
    ours += results[i].unavailability.value();
    theirs += down;
    largest = std::max(largest, down / results[i].unavailability.value());
  }
  return {1 - ours / theirs, largest};
}

void Measure(const std::string& name, const test::Workload& workload,
             int max_paths, bool listed) {
  SnapshotPtr snapshot;
  const double load = Time([&] { snapshot = Prepare(workload.topology); });
  std::vector<RouteQuery> queries = QueriesOf(workload, *snapshot);
  for (RouteQuery& query : queries) query.max_paths = max_paths;
  LemonSuurballe peer = MakePeer(snapshot->network());
  ExactSearch search;
  const size_t count = queries.size();
  std::vector<RouteResult> results(count);
  std::vector<std::vector<double>> ours(count);
  std::vector<std::vector<double>> theirs(count);
  for (int pass = 0; pass < kPasses; ++pass) {
    for (size_t i = 0; i < count; ++i)
      theirs[i].push_back(Time([&] { RunPeer(peer, queries[i]); }));
    for (size_t i = 0; i < count; ++i) {
      ours[i].push_back(Time(
          [&] { results[i] = search.Solve(snapshot->graph(), queries[i]); }));
    }
  }
  std::vector<double> our_times(count);
  std::vector<double> their_times(count);
  std::ranges::transform(ours, our_times.begin(), Median);
  std::ranges::transform(theirs, their_times.begin(), Median);
  size_t better = 0;
  for (size_t i = 0; i < count && listed; ++i) {
    const double ratio =
        results[i].unavailability.value() / workload.requests[i].best_known;
    Require(ratio <= 1 + 1e-6, name + ": worse than listed");
    Require(ratio >= 1 - 1e-6 || !workload.requests[i].proven,
            name + ": below a proven value");
    better += ratio < 1 - 1e-6 ? 1 : 0;
  }
  const double unit = Median(their_times);
  const auto [saved, largest] = Saving(snapshot->network(), queries, results);
  Row({name,
       OutOf(std::ranges::count_if(results, &RouteResult::proven_optimal),
             count),
       listed ? absl::StrCat(better) : "", Micros(unit),
       Ratio(Median(our_times) / unit), Ratio(Quantile(our_times, 0.99) / unit),
       Millis(load), absl::StrFormat("%.1f%%", 100 * saved), Ratio(largest)});
}

}  // namespace

void Routes() {
  Heading("The exact search; times as ratios to LEMON's median",
          {"Set", "Proven", "Better than listed", "LEMON", "Median",
           "99th percentile", "Load", "Downtime saved", "Most, times"});
  for (const std::string& name : test::WorkloadNames())
    Measure(name, test::LoadWorkload(name), 2, true);
  for (const std::string name :
       {"germany50-length", "germany50-wide", "germany50-ducts"}) {
    Measure(name + ", k = 3", test::LoadWorkload(name), 3, false);
  }
  test::Random random(2026);
  const auto vary = [&](const std::string& name, const std::string& how,
                        const auto& change) {
    test::Workload workload = test::LoadWorkload(name);
    const SnapshotPtr original = Prepare(workload.topology);
    for (test::WorkloadRequest& request : workload.requests) {
      for (std::string* end : {&request.source, &request.destination}) {
        *end = absl::StrCat("n", Index(test::Value(original->FindNode(*end))));
      }
    }
    NetworkSpec spec = original->network().spec();
    change(spec);
    workload.topology = test::ToTopology(spec);
    Measure(name + how, workload, 2, false);
  };
  vary("scigrid-length", " with ducts",
       [&](NetworkSpec& spec) { test::AddDucts(random, spec); });
  for (const char* name : {"germany50-wide", "scigrid-wide", "europe-wide"}) {
    vary(name, ", fresh weights", [&](NetworkSpec& spec) {
      for (Unavailability& node : spec.nodes)
        node = Unavailability(random.LogUniform(1e-7, 1e-5));
      for (LinkSpec& link : spec.links)
        link.unavailability = Unavailability(random.LogUniform(1e-6, 3e-3));
    });
  }
}

}  // namespace nines::bench
