// Plans, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

TEST_F(DesignJobs, APlanIsItsRoutesAndTheirSinglePoints) {
  const v1::Plan plan =
      Run("plan { concentrators: ['Madrid', 'Bilbao'] }").plan();
  ASSERT_EQ(plan.routes_size(), 20);
  double sum = 0;
  for (const v1::Route& route : plan.routes()) {
    EXPECT_DOUBLE_EQ(
        route.unavailability(),
        std::min(Value(client_.Route("net", route.source(), "Madrid"))
                     .unavailability(),
                 Value(client_.Route("net", route.source(), "Bilbao"))
                     .unavailability()));
    sum += route.unavailability();
  }
  EXPECT_DOUBLE_EQ(plan.mean_unavailability(), sum / 20);
  EXPECT_EQ(plan.proven_count(), 20);
  const v1::SinglePointOfFailure& worst = plan.single_points_of_failure(0);
  EXPECT_EQ(worst.element().id(), "SEV-HUE");
  EXPECT_EQ(plan.routes(worst.routes(0)).unavailability(),
            plan.worst_unavailability());
  EXPECT_GT(Run("plan { concentrators: ['Madrid', 'Bilbao'] route { search { "
                "method: METHOD_FEWEST_HOPS } } }")
                .plan()
                .mean_unavailability(),
            plan.mean_unavailability());
}

TEST_F(DesignJobs, EachDemandHasItsOwnTarget) {
  const v1::Plan plan = Run(R"(plan { route { availability: 0.9 }
      demands { source: "Huelva" destination: "León" }
      demands { source: "Huelva" destination: "León" availability: 0.99999 } })")
                            .plan();
  EXPECT_EQ(plan.routes(0).paths_size(), 1);
  EXPECT_EQ(plan.routes(1).outcome(), v1::OUTCOME_INFEASIBLE);
  EXPECT_EQ(plan.met_count(), 1);
  EXPECT_THAT(Start("plan { demands { source: 'León' destination: 'León' } }"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "demand 1"));
}

}  // namespace
}  // namespace nines::test
