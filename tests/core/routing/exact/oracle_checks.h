// Holds the exact search and its diagnosis against brute force, on seeded
// random multigraphs under random constraints.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <set>

#include "core/routing/exact/diagnosis.h"
#include "core/routing/exact/exact_search.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/random_circuits.h"

namespace nines::route_checks {

using test::Random;
using Constraint = std::function<void(Random&, const Network&, RouteQuery&)>;

struct Expected {
  std::optional<double> unavailability;
  std::optional<int> fewest_paths;  // On target.
};

inline Expected Expect(const RouteQuery& query,
                       const oracle::BestRoutes& best) {
  Expected expected;
  for (int count = 1; count <= query.max_paths; ++count) {
    const std::optional<double>& least = best.by_count[count];
    if (!least) continue;
    expected.unavailability =
        std::min(expected.unavailability.value_or(1), *least);
    if (query.target && *least <= WithRounding(query.target->value())) {
      expected.fewest_paths = count;
      break;
    }
  }
  return expected;
}

// What must hold even when the budget ended the search.
inline void CheckHonest(const Network& network, const RouteQuery& query,
                        const oracle::BestRoutes& best,
                        const RouteResult& result) {
  if (!result.paths.empty()) {
    ASSERT_TRUE(oracle::Valid(network, query, result.paths));
    const double actual =
        oracle::RouteUnavailability(network, query.source, result.paths);
    EXPECT_NEAR(result.unavailability.value(), actual, 1e-12 * actual);
    for (size_t count = 1; count <= result.paths.size(); ++count) {
      EXPECT_LE(result.bound.value(),
                best.by_count[count].value_or(1) * (1 + 1e-12));
    }
  }
  if (result.outcome == Outcome::kInfeasible) {
    EXPECT_FALSE(best.least_cost.has_value());
  } else if (result.outcome == Outcome::kMet) {
    ASSERT_FALSE(result.paths.empty());
    EXPECT_LE(result.unavailability.value(),
              query.target.value_or(Unavailability(1)).value() * (1 + 2e-12));
    EXPECT_LE(result.cost_bound, best.least_cost.value_or(-1) * (1 + 1e-12));
  }
}

inline void CheckOptimal(const RouteQuery& query,
                         const oracle::BestRoutes& best,
                         const RouteResult& result) {
  const Expected expected = Expect(query, best);
  ASSERT_EQ(result.outcome,
            best.least_cost ? Outcome::kMet : Outcome::kInfeasible);
  ASSERT_EQ(!result.paths.empty(), expected.unavailability.has_value());
  if (!expected.unavailability) return;
  if (query.objective != Objective::kMostAvailable && best.least_cost) {
    EXPECT_NEAR(result.cost, *best.least_cost, 1e-9);
    EXPECT_TRUE(result.proven_cheapest);
    return;
  }
  EXPECT_NEAR(
      result.unavailability.value(), *expected.unavailability,
      (result.work < 2'000'000 ? 2e-9 : 1e-6) * *expected.unavailability);
  EXPECT_TRUE(result.proven_optimal());
  if (expected.fewest_paths) {
    EXPECT_EQ(result.paths.size(), *expected.fewest_paths);
    EXPECT_TRUE(result.proven_fewest);
  }
}

// The request with its constraints up to that kind, as the manual lists them.
inline RouteQuery UpTo(const RouteQuery& query, int step) {
  RouteQuery part = {.source = query.source,
                     .destinations = query.destinations,
                     .max_paths = 1};
  if (step >= 1) part.excluded = query.excluded;
  if (step >= 2) part.room = query.room;
  if (step >= 3) part.via = query.via;
  if (step >= 3) part.via_links = query.via_links;
  if (step >= 4) part.limits.hops = query.limits.hops;
  if (step >= 5) part.limits.length_km = query.limits.length_km;
  if (step >= 6) part.limits.delay_ms = query.limits.delay_ms;
  if (step < 7) return part;
  part.fixed = query.fixed;
  part.disjoint = query.disjoint;
  part.shareable = query.shareable;
  part.max_shared_km = query.max_shared_km;
  part.min_paths = part.max_paths = query.min_paths;
  if (step == 7) part.room.clear();
  if (step >= 9) part.max_delay_difference_ms = query.max_delay_difference_ms;
  return part;
}

inline bool HasRoute(const Network& network, const RouteQuery& query) {
  return oracle::SolveByListing(network, AnyRouteOf(query))
      .least_cost.has_value();
}

inline RouteQuery WithOutages(const RouteQuery& query,
                              const std::vector<int>& some) {
  RouteQuery part = query;
  part.outages.clear();
  for (const int outage : some) part.outages.push_back(query.outages[outage]);
  return part;
}

// The outages named leave no route. With the whole budget, they are one if one
// is enough, and none of them can be spared.
inline void CheckBlame(const Network& network, const RouteQuery& query,
                       const Diagnosis& diagnosis, bool whole_budget) {
  const std::vector<int>& blamed = diagnosis.outages;
  std::set<RiskId> risks;
  for (const int outage : blamed)
    risks.insert(query.outages[outage].begin(), query.outages[outage].end());
  EXPECT_EQ(diagnosis.risks, std::vector(risks.begin(), risks.end()));
  if (blamed.empty() && !whole_budget) return;
  EXPECT_FALSE(HasRoute(network, WithOutages(query, blamed)));
  if (!whole_budget || blamed.size() == 1) return;
  for (int outage = 0; outage < std::ssize(query.outages); ++outage)
    EXPECT_TRUE(HasRoute(network, WithOutages(query, {outage})));
  for (const int spared : blamed) {
    std::vector<int> rest = blamed;
    std::erase(rest, spared);
    EXPECT_TRUE(HasRoute(network, WithOutages(query, rest)));
  }
}

// What a diagnosis says of the via elements and of the least delay.
inline void CheckDetails(const Network& network, const RouteQuery& query,
                         const Diagnosis& diagnosis, bool whole_budget) {
  if (diagnosis.cause == Cause::kVia) {
    std::vector<RiskId> named;
    named.reserve(query.via.size());
    for (const NodeId node : query.via) named.push_back(network.Risk(node));
    for (const ViaLink& via : query.via_links)
      named.push_back(Network::Risk(via.link));
    EXPECT_EQ(diagnosis.risks, named);
  }
  if (diagnosis.cause != Cause::kDelay ||
      (!whole_budget && diagnosis.least == 0))
    return;
  double least = kInfinity;
  for (const Path& path :
       oracle::AllPaths(network, query.source, query.destinations)) {
    if (oracle::Valid(network, UpTo(query, 5), {path}))
      least = std::min(least, oracle::DelayOf(network, query.source, path));
  }
  EXPECT_NEAR(diagnosis.least, least, 1e-9);
}

// A cause that is given as proved is the first that leaves no route.
inline void CheckReason(const RoutingGraph& graph, const RouteQuery& query,
                        const RouteResult& result, const Control& control,
                        ExactSearch& search) {
  if (result.outcome != Outcome::kInfeasible || !result.paths.empty()) return;
  using enum Cause;
  const std::array causes = {
      kNotConnected, kExclusions,
      kBandwidth,    kVia,
      kHops,         kLength,
      kDelay,        query.disjoint.any() ? kDisjointness : kTooFewPaths,
      kBandwidth,    kDelayDifference,
      kAvailability};
  const Diagnosis diagnosis = Diagnose(graph, query, search, control);
  EXPECT_TRUE(control.max_work > 0 || !diagnosis.undecided);
  if (diagnosis.undecided) return;
  const Network& network = graph.network();
  if (!query.outages.empty() && HasRoute(network, WithOutages(query, {}))) {
    ASSERT_EQ(diagnosis.cause,
              HasRoute(network, query) ? kAvailability : kOutages);
    if (diagnosis.cause == kOutages)
      CheckBlame(network, query, diagnosis, control.max_work == 0);
    return;
  }
  CheckDetails(network, query, diagnosis, control.max_work == 0);
  int step = 0;
  while (step < 10 && HasRoute(network, UpTo(query, step))) ++step;
  // A short budget may not find the route that shows bandwidth to be the cause.
  if (control.max_work > 0 && step == 8 && diagnosis.cause == causes[7]) {
    RouteQuery without_full_links = UpTo(query, 8);
    std::erase_if(without_full_links.room,
                  [](const LinkRoom& room) { return room.paths > 0; });
    EXPECT_FALSE(
        oracle::SolveByListing(graph.network(), without_full_links).least_cost);
    return;
  }
  EXPECT_EQ(diagnosis.cause, causes[step]);
}

inline void CheckGap(const RoutingGraph& graph, RouteQuery query,
                     const oracle::BestRoutes& best, const RouteResult& exact,
                     ExactSearch& search) {
  query.relative_gap = 0.3;
  const RouteResult near = search.Solve(graph, query, {.max_work = UINT64_MAX});
  CheckHonest(graph.network(), query, best, near);
  ASSERT_EQ(near.outcome, exact.outcome);
  if (query.objective == Objective::kMostAvailable) {
    EXPECT_LE(near.unavailability.value(),
              1.3 * near.bound.value() * (1 + 1e-9));
  } else if (near.outcome == Outcome::kMet) {
    EXPECT_LE(near.cost, 1.3 * near.cost_bound * (1 + 1e-9));
  }
}

struct Shape {
  int max_paths;
  int nodes;
  int extra_links;
  int trials;
  int srlgs = 4;
  bool node_delays = false;
  // Whether there are always SRLGs, and most have a length.
  bool extents = false;
};

inline void CheckAgainstOracle(const Shape& shape,
                               const Constraint& constrain = {}) {
  ExactSearch search;
  for (int seed = 0; seed < test::Trials(shape.trials); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed * 8 + shape.max_paths);
    const int nodes = random.Between(std::max(4, shape.nodes - 4), shape.nodes);
    NetworkSpec spec = test::RandomMultigraph(
        random, nodes,
        nodes + random.Between(shape.extra_links / 2, shape.extra_links),
        shape.srlgs > 9 || shape.extents || random.Chance(0.5) ? shape.srlgs
                                                               : 0);
    if (shape.node_delays) test::AddNodeDelays(random, spec);
    if (shape.extents) test::AddSrlgExtents(random, spec);
    const Network network(std::move(spec));
    const RoutingGraph graph(network, random.Chance(0.5));
    RouteQuery query = {.source = NodeId{0},
                        .destinations = {static_cast<NodeId>(nodes - 1)},
                        .max_paths = shape.max_paths};
    if (constrain) constrain(random, network, query);
    oracle::BestRoutes best = oracle::SolveByListing(network, query);
    const std::optional<double> near =
        best.by_count[random.Between(1, query.max_paths)];
    if (near && random.Chance(0.6)) {
      // On, just beside and far from what some number of paths can reach.
      constexpr std::array kFactors = {1.0, 1 - 1e-10, 0.5, 1.3, 3.0, 30.0};
      query.target = Unavailability(
          std::min(0.95, *near * kFactors[random.Between(0, 5)]));
      best = oracle::SolveByListing(network, query);
    }
    const RouteResult result =
        search.Solve(graph, query, {.max_work = UINT64_MAX});
    CheckHonest(network, query, best, result);
    CheckOptimal(query, best, result);
    const Control short_budget = {
        .max_work = 1 + random.Pick<uint64_t>(result.work + 1)};
    CheckReason(graph, query, result, {}, search);
    const RouteResult cut_short = search.Solve(graph, query, short_budget);
    CheckHonest(network, query, best, cut_short);
    CheckReason(graph, query, cut_short, short_budget, search);
    CheckReason(graph, query, result,
                {.max_work = 1 + random.Pick<uint64_t>(40)}, search);
    CheckGap(graph, query, best, result, search);
    if (query.target && query.objective == Objective::kMostAvailable) {
      query.decide_only = true;
      const RouteResult decided =
          search.Solve(graph, query, {.max_work = UINT64_MAX});
      CheckHonest(network, query, best, decided);
      EXPECT_EQ(decided.outcome, result.outcome);
      CheckReason(graph, query, decided, {}, search);
      EXPECT_TRUE(result.outcome != Outcome::kMet ||
                  decided.paths.size() == result.paths.size());
    }
    if (testing::Test::HasFailure()) return;
  }
}

// A node that the query gives no role yet.
inline NodeId FreeNode(Random& random, const Network& network,
                       const RouteQuery& query) {
  std::vector<NodeId> free;
  for (const NodeId node : network.nodes()) {
    if (node != query.source &&
        std::ranges::count(query.destinations, node) == 0 &&
        std::ranges::count(query.via, node) == 0) {
      free.push_back(node);
    }
  }
  return free.empty() ? kNone<NodeId> : free[random.Pick<size_t>(free.size())];
}

inline void Disjoint(Random& random, const Network& /*network*/,
                     RouteQuery& query) {
  query.disjoint = {true, random.Chance(0.5), random.Chance(0.5)};
  query.min_paths = random.Between(1, query.max_paths);
}
inline void SeveralPathsAtLeast(Random& random, const Network& /*network*/,
                                RouteQuery& query) {
  query.min_paths = random.Between(1, query.max_paths);
}
inline void Exclusions(Random& random, const Network& network,
                       RouteQuery& query) {
  for (int i = random.Between(1, 2); i > 0; --i) {
    query.excluded.push_back(random.Pick<RiskId>(network.risk_count()));
  }
}
inline void Bandwidth(Random& random, const Network& network,
                      RouteQuery& query) {
  for (const LinkId link : network.links()) {
    if (random.Chance(0.4)) query.room.push_back({link, random.Between(0, 2)});
  }
}
inline void Via(Random& random, const Network& network, RouteQuery& query) {
  for (int i = random.Between(1, 2); i > 0; --i) {
    const NodeId node = FreeNode(random, network, query);
    if (node != kNone<NodeId>) query.via.push_back(node);
  }
}
inline void Limits(Random& random, const Network& /*network*/,
                   RouteQuery& query) {
  if (random.Chance(0.5)) query.limits.hops = random.Between(2, 5);
  if (random.Chance(0.5)) query.limits.length_km = 0.1 * random.Between(8, 25);
  if (random.Chance(0.5)) query.limits.delay_ms = 0.1 * random.Between(5, 15);
}
inline void DelayDifference(Random& random, const Network& /*network*/,
                            RouteQuery& query) {
  query.max_delay_difference_ms = 0.1 * random.Between(0, 4);
}
inline void DualHoming(Random& random, const Network& network,
                       RouteQuery& query) {
  const NodeId node = FreeNode(random, network, query);
  if (node != kNone<NodeId>) query.destinations.push_back(node);
}
inline void Fixed(Random& random, const Network& network, RouteQuery& query) {
  std::vector<Path> paths =
      oracle::AllPaths(network, query.source, query.destinations);
  for (int i = random.Between(1, std::max(1, query.max_paths - 1));
       i > 0 && !paths.empty(); --i) {
    std::swap(paths[random.Pick<size_t>(paths.size())], paths.back());
    query.fixed.push_back(paths.back());
    paths.pop_back();
  }
}
inline void Cheapest(Random& random, const Network& /*network*/,
                     RouteQuery& query) {
  query.objective = static_cast<Objective>(random.Between(1, 3));
}
inline void Mixed(Random& random, const Network& network, RouteQuery& query) {
  for (const auto constraint :
       {SeveralPathsAtLeast, Disjoint, Exclusions, Bandwidth, Via, Limits,
        DelayDifference, DualHoming, Fixed, Cheapest}) {
    if (random.Chance(0.3)) constraint(random, network, query);
  }
}

// After the via nodes and the destinations have been chosen.
inline void ViaLinks(Random& random, const Network& network,
                     RouteQuery& query) {
  const std::vector<Path> all =
      oracle::AllPaths(network, query.source, query.destinations);
  std::vector<Path> paths = all;
  std::erase_if(paths, [&](const Path& path) {
    return !oracle::InViaOrder(network, query, path);
  });
  if (paths.empty()) paths = all;
  test::AddViaLinks(random, network, paths[random.Pick<size_t>(paths.size())],
                    query);
}
// A few have an end in them, or nothing.
inline void Outages(Random& random, const Network& network, RouteQuery& query) {
  for (int i = random.Between(1, 6); i > 0; --i) {
    std::vector<RiskId>& outage = query.outages.emplace_back();
    for (int j = random.Between(0, 3); j > 0; --j) {
      outage.push_back(random.Pick<RiskId>(
          random.Chance(0.75) ? network.link_count() : network.risk_count()));
    }
  }
}
inline Constraint AllOf(const std::vector<Constraint>& constraints) {
  return [=](Random& random, const Network& network, RouteQuery& query) {
    for (const Constraint& constraint : constraints)
      constraint(random, network, query);
  };
}

inline void CheckConstraint(const Constraint& constraint, int trials = 200,
                            bool node_delays = false) {
  CheckAgainstOracle({1, 10, 7, trials, 4, node_delays}, constraint);
  CheckAgainstOracle({2, 9, 5, trials, 4, node_delays}, constraint);
  CheckAgainstOracle({3, 6, 4, trials, 4, node_delays}, constraint);
}

}  // namespace nines::route_checks
