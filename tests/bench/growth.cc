// How loading, memory and deadlines behave as generated networks grow.
#include <malloc.h>

#include "core/routing/exact/exact_search.h"
#include "tests/bench/bench.h"

namespace nines::bench {
namespace {

double HeapMegabytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}

}  // namespace

void Growth() {
  Heading("Generated backbones, 40 random requests each",
          {"Nodes", "Links", "Load", "Memory", "Proven", "Median route",
           "Most past a deadline"});
  for (const int nodes : {500, 5000, 50'000}) {
    test::Random random(nodes);
    const v1::Topology topology =
        test::ToTopology(test::RandomBackbone(random, nodes));
    SnapshotPtr snapshot;
    std::vector<double> loads;
    double megabytes = 0;
    for (int run = 0; run < 5; ++run) {
      snapshot.reset();
      malloc_trim(0);  // So that every size pays for fresh pages.
      const double before = HeapMegabytes();
      loads.push_back(Time([&] { snapshot = Prepare(topology); }));
      megabytes = HeapMegabytes() - before;
    }
    ExactSearch search;
    std::vector<double> times;
    size_t proven = 0;
    double overrun = 0;
    for (int i = 0; i < 40; ++i) {
      const int source = random.Between(0, nodes - 1);
      RouteQuery query = {
          .source = static_cast<NodeId>(source),
          .destinations = {static_cast<NodeId>(
              (source + random.Between(1, nodes - 1)) % nodes)}};
      times.push_back(Time([&] {
        proven +=
            search.Solve(snapshot->graph(), query).proven_optimal() ? 1 : 0;
      }));
      query.max_paths = random.Between(2, 8);
      const Clock::time_point deadline =
          AfterSeconds(random.LogUniform(1e-4, 0.1));
      search.Solve(snapshot->graph(), query,
                   {.deadline = deadline, .max_work = UINT64_MAX});
      overrun = std::max(overrun, SecondsSince(deadline));
    }
    Row({absl::StrCat(nodes), absl::StrCat(topology.links_size()),
         Millis(Median(loads)), absl::StrFormat("%.1f MB", megabytes),
         OutOf(proven, times.size()), Micros(Median(times)), Millis(overrun)});
  }
}

}  // namespace nines::bench
