// Each published method against its definition, by brute force.
#include "core/routing/published/methods.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

struct Case {
  const Network& network;
  const RouteQuery& query;
  const std::vector<Path>& all;
  const RouteResult& result;

  // Over the risks of `a`, or only those that `b` has too.
  double Weigh(const Path& a, const Path* b = nullptr) const {
    double weight = 0;
    for (const RiskId risk : oracle::RisksOf(network, query.source, a)) {
      if (b == nullptr ||
          oracle::RisksOf(network, query.source, *b).contains(risk)) {
        weight += network.weight(risk);
      }
    }
    return weight;
  }
  // The least score of two different paths; infinite for none.
  double Least(
      const std::function<double(const Path&, const Path&)>& score) const {
    double least = kInfinity;
    for (const Path& a : all) {
      for (const Path& b : all) {
        if (a < b) least = std::min({least, score(a, b), score(b, a)});
      }
    }
    return least;
  }
  void ExpectLeast(
      const std::function<double(const Path&, const Path&)>& score) const {
    const double least = Least(score);
    ASSERT_EQ(result.paths.size(), least == kInfinity ? 1 : 2);
    if (least == kInfinity) return;
    EXPECT_NEAR(score(result.paths[0], result.paths[1]), least, 1e-6 * least);
  }
};

bool ShareALink(const Path& a, const Path& b) {
  return std::ranges::find_first_of(a, b) != a.end();
}

void ForRandomCases(const MethodOptions& options, int srlgs, int max_paths,
                    const std::function<void(const Case&)>& check) {
  Router router;
  for (int seed = 0; seed < test::Trials(120) && !testing::Test::HasFailure();
       ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    NetworkSpec spec = test::RandomMultigraph(random, 7, 10, srlgs);
    for (LinkSpec& link : spec.links) {
      link.unavailability = Unavailability(random.LogUniform(1e-5, 0.1));
    }
    for (Unavailability& risk : spec.nodes)
      risk = Unavailability(risk.value() / 2);
    for (Unavailability& risk : spec.srlgs)
      risk = Unavailability(risk.value() / 2);
    const Network network(spec);
    const RouteQuery query = {.source = NodeId{0},
                              .destinations = {NodeId{6}},
                              .max_paths = max_paths};
    const RouteResult result =
        router.Route(RoutingGraph(network, false), query, options);
    ASSERT_TRUE(oracle::Valid(network, query, result.paths));
    const double actual =
        oracle::RouteUnavailability(network, query.source, result.paths);
    EXPECT_NEAR(result.unavailability.value(), actual, 1e-12 * actual);
    EXPECT_FALSE(result.proven_optimal());
    check({network, query,
           oracle::AllPaths(network, query.source, query.destinations),
           result});
  }
}

TEST(Methods, FewestHopsTakesTheTwoShortestPaths) {
  ForRandomCases({Method::kFewestHops}, 2, 2, [](const Case& c) {
    c.ExpectLeast([](const Path& a, const Path& b) {
      return static_cast<double>(a.size() + b.size());
    });
  });
}

TEST(Methods, MostAvailableTakesTheTwoLightestPaths) {
  ForRandomCases({Method::kMostAvailable}, 0, 2, [](const Case& c) {
    c.ExpectLeast(
        [&](const Path& a, const Path& b) { return c.Weigh(a) + c.Weigh(b); });
  });
}

TEST(Methods, BhandariSharesLeastAndThenWeighsLeast) {
  ForRandomCases({Method::kBhandari}, 0, 2, [](const Case& c) {
    const auto shared = [&](const Path& a, const Path& b) {
      return c.Weigh(a, &b);
    };
    c.ExpectLeast(shared);
    const double least_shared = c.Least(shared);
    c.ExpectLeast([&](const Path& a, const Path& b) {
      return shared(a, b) > least_shared + 1e-10 ? kInfinity
                                                 : c.Weigh(a) + c.Weigh(b);
    });
  });
}

TEST(Methods, MraTakesTheLightestLinkDisjointPair) {
  ForRandomCases({Method::kMra}, 0, 2, [](const Case& c) {
    c.ExpectLeast([&](const Path& a, const Path& b) {
      return ShareALink(a, b) ? kInfinity : c.Weigh(a) + c.Weigh(b);
    });
  });
}

TEST(Methods, TraAddsTheLightestPathBesideTheLightest) {
  ForRandomCases({Method::kTra}, 0, 2, [](const Case& c) {
    const Path first = *std::ranges::min_element(
        c.all, {}, [&](const Path& path) { return c.Weigh(path); });
    c.ExpectLeast([&](const Path& a, const Path& b) {
      return a != first || ShareALink(a, b) ? kInfinity : c.Weigh(b);
    });
  });
}

TEST(Methods, TraWaivesTheSrlgsOfItsFirstPath) {
  const Network network(test::Draw(
      {{"st", 1e-4, {0}}, {"st", 2e-4, {0}}, {"st", 0.0105}}, {0.0104}));
  const RouteQuery query = {.source = test::Node('s'),
                            .destinations = {test::Node('t')}};
  EXPECT_EQ(
      Router().Route(RoutingGraph(network, false), query, {Method::kTra}).paths,
      (std::vector<Path>{{LinkId{0}}, {LinkId{1}}}));
}

TEST(Methods, BestFirstIsOptimalWithoutItsStop) {
  ForRandomCases({.method = Method::kBestFirst, .complete_paths = 1000}, 2, 2,
                 [](const Case& c) {
                   const oracle::BestRoutes best =
                       oracle::SolveByListing(c.network, c.query);
                   const double least =
                       best.by_count[2].value_or(best.by_count[1].value_or(1));
                   EXPECT_NEAR(c.result.unavailability.value(), least,
                               1e-9 * least);
                 });
}

TEST(Methods, BestFirstStopsAfterItsPaths) {
  ForRandomCases({.method = Method::kBestFirst, .complete_paths = 1}, 2, 2,
                 [](const Case& c) { EXPECT_EQ(c.result.paths.size(), 1); });
}

TEST(Methods, MmaKeepsToKPathsAndRepeatsForASeed) {
  const MethodOptions options = {.method = Method::kMma, .seed = 7};
  int with_three = 0;
  ForRandomCases(options, 2, 3, [&](const Case& c) {
    with_three += c.result.paths.size() == 3 ? 1 : 0;
    EXPECT_EQ(
        Router().Route(RoutingGraph(c.network, false), c.query, options).paths,
        c.result.paths);
  });
  EXPECT_GT(with_three, 0);
}

TEST(Methods, AMissIsUndecidedAndOnePathMaySuffice) {
  const Network network(test::Draw({{"st", 0.01}, {"st", 0.01}}));
  const RoutingGraph graph(network, false);
  RouteQuery query = {.source = test::Node('s'),
                      .destinations = {test::Node('t')}};
  for (int method = 1; method <= static_cast<int>(Method::kMma); ++method) {
    const MethodOptions options = {static_cast<Method>(method)};
    query.target = Unavailability(0.02);
    EXPECT_EQ(Router().Route(graph, query, options).paths.size(), 1);
    query.target = Unavailability(0.001);
    EXPECT_EQ(Router().Route(graph, query, options).outcome, Outcome::kMet);
    query.target = Unavailability(1e-5);
    EXPECT_EQ(Router().Route(graph, query, options).outcome,
              Outcome::kUndecided);
  }
}

}  // namespace
}  // namespace nines
