// What the benchmarks share. Each prints Markdown tables, and throws if an
// answer is wrong; none fails for being slow.
#pragma once

#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/model/control.h"
#include "core/routing/query.h"
#include "service/topology/snapshot.h"
#include "tests/support/messages.h"
#include "tests/support/networks.h"

namespace nines::bench {

void Routes();
void Constrained();
void Acceptance();
void Growth();
void Service();
void Circuits();
void Plans();
void Spines();
void Analysis();
void Protection();
void Simulation();
void Kills();
void Replicas();
void Failover();
void Soak();
void Overload();
void Flood();
void Files();
void Map();
void Corridors();
void Trenches();

void Heading(const std::string& title, const std::vector<std::string>& columns);
void Row(const std::vector<std::string>& cells);
void Require(bool condition, const std::string& what);

// The value that `share` of them do not exceed.
double Quantile(std::vector<double> values, double share);
inline double Median(const std::vector<double>& values) {
  return Quantile(values, 0.5);
}

template <class Work>
double Time(Work work) {
  const Clock::time_point start = Clock::now();
  work();
  return SecondsSince(start);
}

inline std::string Micros(double seconds) {
  return absl::StrFormat("%.1f µs", seconds * 1e6);
}
inline std::string Millis(double seconds) {
  return absl::StrFormat("%.1f ms", seconds * 1e3);
}
inline std::string Ratio(double ratio) {
  return absl::StrFormat("%.*f", ratio < 10 ? 2 : ratio < 100 ? 1 : 0, ratio);
}
inline std::string OutOf(size_t part, size_t whole) {
  return absl::StrFormat("%d/%d", part, whole);
}

SnapshotPtr Prepare(const v1::Topology& topology);
std::vector<RouteQuery> QueriesOf(const test::Workload& workload,
                                  const Snapshot& snapshot);

}  // namespace nines::bench
