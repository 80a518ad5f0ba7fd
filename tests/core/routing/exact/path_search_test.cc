// The searches for one path, under surcharges, against a list of all paths.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "core/routing/exact/paid_srlgs.h"
#include "core/routing/exact/path_finder.h"
#include "core/routing/exact/separators.h"
#include "core/routing/exact/twin_sweep.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

using test::Random;

struct PathCase {
  PathCase(int seed, int srlgs, int via)
      : random(seed),
        network(
            test::RandomMultigraph(random, 14, random.Between(18, 27), srlgs)),
        graph(network, random.Chance(0.5)) {
    query = {.source = NodeId{0}, .destinations = {NodeId{13}}, .max_paths = 1};
    if (random.Chance(0.2)) query.destinations.push_back(NodeId{12});
    for (int i = 0; i < via; ++i)
      query.via.push_back(static_cast<NodeId>(3 + 2 * i));
    if (random.Chance(0.3))
      query.excluded = {random.Pick<RiskId>(network.risk_count())};
    for (const Path& path :
         oracle::AllPaths(network, query.source, query.destinations)) {
      if (oracle::Valid(network, query, {path})) paths.push_back(path);
    }
    context.Start(graph, query, control);
  }

  void DrawSurcharges() {
    context.ClearSurcharges();
    surcharges.clear();
    for (const RiskId risk : network.risks()) {
      if (random.Chance(0.02)) {
        surcharges[risk] = kInfinity;
        context.Ban(risk);
      } else if (network.weight(risk) > 0 && random.Chance(0.3)) {
        context.Surcharge(risk, surcharges[risk] = random.LogUniform(1e-5, 1));
      }
    }
  }
  Weight Weigh(const Path& path, const PathTerms& terms) {
    const double delay_ms = Measure(network, path).delay_ms;
    if (delay_ms < terms.min_delay_ms || delay_ms > terms.max_delay_ms)
      return kInfinity;
    Weight weight = 0;
    for (const RiskId risk : oracle::RisksOf(network, query.source, path))
      weight += network.weight(risk) + surcharges[risk];
    return weight;
  }
  Weight Least(const PathTerms& terms) {
    Weight least = kInfinity;
    for (const Path& path : paths) least = std::min(least, Weigh(path, terms));
    return least;
  }
  void Check(const PathTerms& terms, const FoundPath& found, const Path& path) {
    const Weight least = Least(terms);
    const Weight error = 1e-11 * least;
    ASSERT_EQ(found.status, least < kInfinity && least <= terms.max_weight
                                ? FoundPath::kFound
                                : FoundPath::kNoPath);
    if (found.status == FoundPath::kNoPath) return;
    EXPECT_EQ(std::ranges::count(paths, path), 1);
    EXPECT_LE(found.weight, least + error);
    EXPECT_LE(Weigh(path, terms), found.weight + terms.slack + error);
  }

  Random random;
  Network network;
  RoutingGraph graph;
  RouteQuery query;
  Control control;
  PathContext context;
  std::vector<Path> paths;
  std::map<RiskId, Weight> surcharges;
};

TEST(PathSearch, FindsTheLightestOrGivesATrueBound) {
  int stopped_with_bound = 0;
  for (int seed = 0; seed < test::Trials(300) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    PathCase drawn(seed, std::array{0, 5, 80}[seed % 3], seed / 3 % 4);
    Random& random = drawn.random;
    PathFinder finder(drawn.context);
    finder.Start();
    drawn.DrawSurcharges();
    PathTerms terms;
    if (random.Chance(0.5)) {
      terms.min_delay_ms = 3 * random.Unit();
      terms.max_delay_ms = terms.min_delay_ms + random.Unit();
    }
    const Weight least = drawn.Least(terms);
    if (least > 0 && random.Chance(0.5))
      terms.max_weight = least * (0.8 + random.Unit());
    if (random.Chance(0.5))
      terms.slack = std::min(least, 1.0) * random.Unit() / 4;
    Path path;
    drawn.Check(terms, finder.Find(terms, path), path);

    Meter& meter = drawn.context.meter();
    const Meter::Allowance cut_short(meter,
                                     random.Pick<uint64_t>(meter.work() + 1));
    const FoundPath found = finder.Find(terms, path);
    if (found.status != FoundPath::kStopped) continue;
    EXPECT_LE(found.weight, least * (1 + 1e-11));
    stopped_with_bound += found.weight > 0 ? 1 : 0;
  }
  EXPECT_GT(stopped_with_bound, 0);
}

TEST(PathSearch, SweepsFindTheLightestInBothLanes) {
  for (int seed = 0; seed < test::Trials(150) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    PathCase drawn(seed, 0, 0);
    if (drawn.paths.empty()) continue;
    TwinSweep sweep(drawn.context);
    drawn.DrawSurcharges();
    sweep.Arrange();
    for (int run = 0; run < 2; ++run) {
      std::array<std::map<RiskId, Weight>, 2> surcharges;
      std::array<PathTerms, 2> terms;
      for (const int lane : {0, 1}) {
        drawn.DrawSurcharges();
        surcharges[lane] = drawn.surcharges;
        const Weight least = drawn.Least({});
        if (least > 0 && drawn.random.Chance(0.5))
          terms[lane].max_weight = least * (0.8 + drawn.random.Unit());
        sweep.Load(lane, terms[lane].max_weight);
      }
      ASSERT_TRUE(sweep.Run());
      for (const int lane : {0, 1}) {
        drawn.surcharges = surcharges[lane];
        Path path;
        drawn.Check(terms[lane], sweep.Trace(lane, path), path);
      }
    }
  }
}

TEST(PathSearch, SeparatorsAreOnEveryPath) {
  size_t found = 0;
  for (int seed = 0; seed < test::Trials(150) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    PathCase drawn(seed, 6, seed % 3);
    Separators separators(drawn.context);
    separators.Find();
    found += separators.srlgs().size();
    for (const SrlgId srlg : drawn.network.srlgs()) {
      const RiskId risk = drawn.network.Risk(srlg);
      const bool on_all =
          std::ranges::all_of(drawn.paths, [&](const Path& path) {
            return oracle::RisksOf(drawn.network, drawn.query.source, path)
                .contains(risk);
          });
      const bool listed = std::ranges::count(separators.srlgs(), risk) > 0;
      EXPECT_TRUE(on_all || !listed);
      if (drawn.query.via.empty() && !drawn.paths.empty()) {
        EXPECT_EQ(listed, on_all);
      }
    }
  }
  EXPECT_GT(found, 0);
}

TEST(PathSearch, SetsOfPaidSrlgsAgreeWithPlainSets) {
  Random random(1);
  PaidSrlgs paid;
  paid.Start(100);
  std::vector<std::set<RiskId>> sets(1);
  const auto price = [](RiskId srlg) { return 1.0 + Index(srlg) % 7; };
  for (int step = 0; step < 2000; ++step) {
    const auto a = random.Pick<PaidSrlgs::Set>(sets.size());
    const auto b = random.Pick<PaidSrlgs::Set>(sets.size());
    Weight lacking = 0;
    for (const RiskId srlg : sets[b])
      lacking += sets[a].contains(srlg) ? 0 : price(srlg);
    ASSERT_TRUE(paid.LacksAtMost(a, b, lacking));
    ASSERT_TRUE(lacking == 0 || !paid.LacksAtMost(a, b, lacking - 1));
    const auto srlg = random.Pick<RiskId>(100);
    paid.Open(a);
    ASSERT_EQ(paid.Contains(srlg), sets[a].contains(srlg));
    if (paid.Contains(srlg)) continue;
    ASSERT_EQ(paid.With(a, srlg, price(srlg)), sets.size());
    sets.push_back(sets[a]);
    sets.back().insert(srlg);
  }
}

}  // namespace
}  // namespace nines
