#include "tests/bench/bench.h"

#include <algorithm>
#include <cmath>
#include <iostream>

#include "absl/strings/str_join.h"
#include "tests/support/files.h"

namespace nines::bench {

void Heading(const std::string& title,
             const std::vector<std::string>& columns) {
  std::cout << "\n" << title << "\n\n";
  Row(columns);
  Row(std::vector<std::string>(columns.size(), "---"));
}

void Row(const std::vector<std::string>& cells) {
  std::cout << "| " << absl::StrJoin(cells, " | ") << " |" << std::endl;
}

void Require(bool condition, const std::string& what) {
  if (!condition) throw std::runtime_error("wrong: " + what);
}

double Quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double rank = std::ceil(share * static_cast<double>(values.size()));
  return values[static_cast<size_t>(std::max(1.0, rank)) - 1];
}

SnapshotPtr Prepare(const v1::Topology& topology) {
  return test::Value(Snapshot::Create(topology, Snapshot::Use::kManyRequests));
}

std::vector<RouteQuery> QueriesOf(const test::Workload& workload,
                                  const Snapshot& snapshot) {
  std::vector<RouteQuery> queries;
  queries.reserve(workload.requests.size());
  for (const test::WorkloadRequest& request : workload.requests) {
    queries.push_back({.source = test::Value(snapshot.FindNode(request.source)),
                       .destinations = {test::Value(
                           snapshot.FindNode(request.destination))}});
  }
  return queries;
}

}  // namespace nines::bench

int main(int argc, char** argv) try {
  struct Benchmark {
    std::string name;
    void (*run)();
    bool needs_shared;
  };
  const std::vector<Benchmark> benchmarks = {
      {"routes", nines::bench::Routes, true},
      {"constrained", nines::bench::Constrained, true},
      {"acceptance", nines::bench::Acceptance, true},
      {"growth", nines::bench::Growth, false},
      {"files", nines::bench::Files, false},
      {"map", nines::bench::Map, true},
      {"corridors", nines::bench::Corridors, false},
      {"trenches", nines::bench::Trenches, true},
      {"service", nines::bench::Service, true},
      {"circuits", nines::bench::Circuits, true},
      {"plans", nines::bench::Plans, true},
      {"spines", nines::bench::Spines, true},
      {"analysis", nines::bench::Analysis, true},
      {"protection", nines::bench::Protection, true},
      {"simulation", nines::bench::Simulation, true},
      {"kills", nines::bench::Kills, false},
      {"replicas", nines::bench::Replicas, false},
      {"failover", nines::bench::Failover, false},
      {"soak", nines::bench::Soak, false},
      {"overload", nines::bench::Overload, false},
      {"flood", nines::bench::Flood, false},
  };
  const std::vector<std::string> chosen(argv + 1, argv + argc);
  for (const std::string& name : chosen) {
    if (std::ranges::count(benchmarks, name, &Benchmark::name) > 0) continue;
    std::cerr << "Runs all benchmarks, or those named:";
    for (const Benchmark& benchmark : benchmarks)
      std::cerr << " " << benchmark.name;
    std::cerr << "\n";
    return 2;
  }
  // The status that Automake and Meson take for a skip.
  constexpr int kAllSkipped = 77;
  int status = kAllSkipped;
  for (const auto& [name, run, needs_shared] : benchmarks) {
    if (!chosen.empty() && std::ranges::count(chosen, name) == 0) continue;
    if (needs_shared && !nines::test::HasShared("workloads")) {
      std::cout << name << ": skipped, since " << nines::test::SharedFolder()
                << " is absent\n";
    } else {
      run();
      status = 0;
    }
  }
  return status;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
