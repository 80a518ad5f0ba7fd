// Plans against brute force.
#include "core/plan/plan.h"

#include <gtest/gtest.h>

#include "tests/core/plan/sites.h"
#include "tests/oracle/route_oracle.h"
#include "tests/support/networks.h"

namespace nines::test {
namespace {

TEST(Plan, GivesEachSiteItsBestConcentrator) {
  for (int seed = 0; seed < test::Trials(100); ++seed) {
    test::Random random(seed);
    const Network network(test::RandomMultigraph(random, kNodes, 9, 2));
    const std::vector<PlanDemand> demands = Sites(2);
    const auto routes =
        SolvePlan(RoutingGraph(network, true), demands, {}, 0, {.threads = 2});
    for (size_t i = 0; i < demands.size(); ++i) {
      const RouteResult& result = routes[i].value().result;
      const double best = Best(network, demands[i]);
      ASSERT_NEAR(result.unavailability.value(), best, 2e-9 * best) << seed;
      ASSERT_TRUE(best == 1 ||
                  (result.proven_optimal() &&
                   oracle::Valid(network, demands[i][routes[i]->chosen],
                                 result.paths)));
    }
  }
}

TEST(Plan, KeepsWhatWasFinishedWhenStopped) {
  test::Random random(1);
  const Network network(test::RandomMultigraph(random, kNodes, 9));
  const std::stop_source stop;
  const auto routes = SolvePlan(
      RoutingGraph(network, true), Sites(1), {}, 0,
      {.stop = stop.get_token(), .progress = [&](const Progress& now) {
         if (now.done == 2) stop.request_stop();
       }});
  EXPECT_TRUE(routes[0] && routes[1] && !routes[2]);
}

}  // namespace
}  // namespace nines::test
