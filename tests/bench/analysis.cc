// Connectivity, and reliability under a capacity demand.
#include "core/capacity/composite_paths.h"
#include "core/connectivity/connectivity.h"
#include "tests/bench/bench.h"
#include "tests/support/capacity_example.h"

namespace nines::bench {
namespace {

constexpr size_t kSolvedRequests = 5;

std::string Gap(const Bounds& bounds) {
  return bounds.exact()
             ? "exact"
             : absl::StrFormat("gap %.1e", bounds.upper / bounds.lower - 1);
}

void MeasureConnectivity(const std::string& name, const Network& network,
                         const std::vector<RouteQuery>& queries,
                         double seconds) {
  Connectivity slowest;
  double most = 0;
  size_t exact = 0;
  for (const RouteQuery& query : queries) {
    Connectivity found;
    const double time = Time([&] {
      found = SolveConnectivity(network, query.source, query.destinations[0],
                                {.seconds = seconds}, {});
    });
    exact += found.apart.exact() ? 1 : 0;
    if (time > most) std::tie(most, slowest) = std::pair(time, found);
  }
  Row({name, OutOf(exact, queries.size()), absl::StrFormat("%.2f s", most),
       absl::StrCat(slowest.width),
       absl::StrFormat("%.6e, %s", slowest.apart.lower, Gap(slowest.apart)),
       slowest.estimate ? absl::StrFormat("%.2e to %.2e", slowest.estimate->low,
                                          slowest.estimate->high)
                        : ""});
}

void MeasureCapacity() {
  const CapacityProblem small = test::CapacityExample();
  Heading("Flow computations on the paper's first example",
          {"Demand", "composite-paths", "lp-em"});
  for (const int demand : {1, 2, 3, 4}) {
    const auto count = [&](bool improved) {
      return absl::StrCat(
          ComposePaths(small, SimplePaths(small).value(), demand, improved, {})
              .point.flow_computations);
    };
    Row({absl::StrCat(demand), count(true), count(false)});
  }

  const test::Workload workload = test::LoadWorkload("germany50-length");
  const SnapshotPtr snapshot = Prepare(workload.topology);
  test::Random random(2006);
  IdVector<LinkId, LinkCapacity> links(snapshot->network().link_count());
  for (LinkCapacity& link : links) link.full = random.Between(1, 4);
  std::vector<RouteQuery> queries = QueriesOf(workload, *snapshot);
  queries.resize(20);
  std::vector<double> times;
  size_t closed = 0;
  for (const RouteQuery& query : queries) {
    const CapacityProblem problem = {snapshot->network(), query.source,
                                     query.destinations[0], links};
    for (int demand = 1; demand <= LargestFlow(problem); ++demand) {
      times.push_back(Time([&] {
        closed +=
            SolveCapacity(problem, demand, 0.01, {.deadline = AfterSeconds(10)})
                    .shortfall.Within(0.01)
                ? 1
                : 0;
      }));
    }
  }
  Heading(
      "germany50-length with capacities of 1 to 4: every demand of 20 pairs",
      {"Within 1%", "Median", "Slowest"});
  Row({OutOf(closed, times.size()), Millis(Median(times)),
       Millis(Quantile(times, 1))});
}

}  // namespace

void Analysis() {
  Heading("Connectivity, and its slowest request",
          {"Network", "Exact", "Slowest", "Width", "Its unavailability",
           "Estimate"});
  MeasureConnectivity("10×10 grid", Network(test::SquareGrid(10, 0.1)),
                      {{.source = NodeId{0}, .destinations = {NodeId{99}}}},
                      60);
  for (const std::string name :
       {"germany50-ducts", "scigrid-length", "europe-length", "world-length"}) {
    const test::Workload workload = test::LoadWorkload(name);
    const SnapshotPtr snapshot = Prepare(workload.topology);
    std::vector<RouteQuery> queries = QueriesOf(workload, *snapshot);
    queries.resize(name == "world-length" ? 1 : kSolvedRequests);
    MeasureConnectivity(name, snapshot->network(), queries,
                        name == "world-length" ? 20 : 30);
  }
  MeasureCapacity();
}

}  // namespace nines::bench
