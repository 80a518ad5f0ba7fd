// Flows under a demand, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

TEST_F(Analysis, GivesTheCurveWithDegradedStates) {
  const v1::CapacityReliability curve =
      Value(Capacity(R"(states { link: "x" capacity: 2 probability: 0.3 })"));
  const std::vector<std::pair<double, double>> steps = {
      {5, 0.52}, {4, 0.4}, {3, 0.16}, {2, 0.1}, {1, 0.02}};
  ASSERT_EQ(curve.points_size(), steps.size());
  for (int i = 0; i < curve.points_size(); ++i) {
    EXPECT_EQ(curve.points(i).demand(), steps[i].first);
    EXPECT_NEAR(curve.points(i).unavailability().upper(), steps[i].second,
                1e-14);
  }
  EXPECT_THAT(
      Value(Capacity("demand: 5 method: CAPACITY_METHOD_COMPOSITE_PATHS"))
          .success_sets(0)
          .links(),
      testing::ElementsAre("x", "y"));
  EXPECT_THAT(Capacity(R"(states { link: "x" capacity: 2 probability: 0.95 })"),
              FailsWith(kInvalid, "sum to"));
  EXPECT_THAT(Capacity("demand: 0"), FailsWith(kInvalid, "above 0"));
}

}  // namespace
}  // namespace nines::test
