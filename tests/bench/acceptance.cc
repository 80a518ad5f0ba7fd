// The acceptance experiment of Yang, Trajanovski and Kuipers (2014), with k
// = 2.
#include <array>

#include "core/routing/published/methods.h"
#include "tests/bench/bench.h"

namespace nines::bench {
namespace {

constexpr int kRequests = 1000;
using Targets = std::array<double, 5>;
constexpr Targets kGeneral = {0.98, 0.99, 0.995, 0.997, 0.999};
constexpr Targets kHigh = {0.9995, 0.9996, 0.9997, 0.9998, 0.9999};
constexpr std::array kMethods = {Method::kExact,         Method::kMma,
                                 Method::kMra,           Method::kTra,
                                 Method::kBestFirst,     Method::kBhandari,
                                 Method::kMostAvailable, Method::kFewestHops};

void Measure(const std::string& name, const std::string& level,
             const Targets& targets) {
  const SnapshotPtr snapshot = Prepare(test::LoadWorkload(name).topology);
  const int nodes = static_cast<int>(snapshot->network().node_count());
  test::Random random(2014);
  std::vector<RouteQuery> queries(kRequests);
  for (RouteQuery& query : queries) {
    const int source = random.Between(0, nodes - 1);
    query.source = static_cast<NodeId>(source);
    query.destinations = {
        static_cast<NodeId>((source + random.Between(1, nodes - 1)) % nodes)};
    query.target =
        Unavailability::FromAvailability(targets[random.Between(0, 4)]);
  }
  Router router;
  std::vector<std::string> cells = {name, level};
  std::vector<Outcome> exact;
  std::vector<double> medians;
  for (const Method method : kMethods) {
    std::vector<double> times;
    int accepted = 0;
    for (int pass = 0; pass < 3; ++pass) {
      for (int i = 0; i < kRequests; ++i) {
        Outcome outcome{};
        times.push_back(Time([&] {
          outcome =
              router.Route(snapshot->graph(), queries[i], {method}).outcome;
        }));
        if (pass > 0) continue;
        if (method == Method::kExact) exact.push_back(outcome);
        Require(exact[i] != Outcome::kUndecided,
                "the exact search left a request undecided");
        Require(outcome != Outcome::kMet || exact[i] == Outcome::kMet,
                "another method accepted more");
        accepted += outcome == Outcome::kMet ? 1 : 0;
      }
    }
    cells.push_back(absl::StrFormat("%.1f", 100.0 * accepted / kRequests));
    medians.push_back(Median(times));
  }
  std::vector<double> deciding;
  for (int i = 0; i < 3 * kRequests; ++i) {
    RouteQuery& query = queries[i % kRequests];
    query.decide_only = true;
    Outcome outcome{};
    deciding.push_back(Time(
        [&] { outcome = router.Route(snapshot->graph(), query).outcome; }));
    Require(outcome == exact[i % kRequests],
            "deciding alone gave another outcome");
  }
  cells.push_back(Ratio(Median(deciding) / medians[1]));
  cells.push_back(Ratio(medians[0] / medians[1]));
  Row(cells);
}

}  // namespace

void Acceptance() {
  Heading("Per cent of 1,000 requests accepted, and ratios of median times",
          {"Set", "δ", "exact", "mma", "mra", "tra", "best-first", "bhandari",
           "most-available", "fewest-hops", "Deciding δ ÷ mma",
           "Best route ÷ mma"});
  for (const char* name :
       {"usnet-three", "geant-three", "usnet-srlg", "geant-srlg"}) {
    Measure(name, "general", kGeneral);
    Measure(name, "high", kHigh);
  }
}

}  // namespace nines::bench
