// Explanations, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

TEST_F(Analysis, ExplainsForwardAndBackward) {
  const v1::Explanation plain = Value(Explain(pair_)).routes(0);
  EXPECT_NEAR(plain.unavailability(), 0.02, 1e-15);
  // An outage ends at the first of two repairs.
  EXPECT_NEAR(plain.mean_outage_hours(), 1 / (0.1 + 0.2), 1e-12);
  EXPECT_NEAR(plain.outages_per_year(), 0.02 * 0.3 * 8760, 1e-10);
  EXPECT_EQ(plain.single_cut_count(), 2);
  EXPECT_EQ(plain.pair_cut_count(), 1);

  EXPECT_NEAR(
      Value(Explain(pair_ + x_ + "down: true }")).routes(0).unavailability(),
      0.2, 1e-15);
  EXPECT_NEAR(Value(Explain(pair_ + x_ + "likelihood_ratio: 9 }"))
                  .routes(0)
                  .unavailability(),
              0.1, 1e-15);

  const v1::Explanation leaky =
      Value(Explain(pair_ + "service_down: true leak: 0.5")).routes(0);
  EXPECT_EQ(leaky.elements(0).element().id(), "y");
  EXPECT_NEAR(leaky.elements(0).posterior(), 0.2 * 0.55 / 0.51, 1e-15);
  EXPECT_FALSE(leaky.has_outages_per_year());
}

TEST_F(Analysis, RefusesImpossibleEvidence) {
  EXPECT_THAT(Explain(pair_ + x_ + "down: false } service_down: true"),
              FailsWith(kInvalid, "impossible"));
  EXPECT_THAT(Explain(pair_ + x_ + "down: false }" + x_ + "down: true }"),
              FailsWith(kInvalid, "both down and up"));
  EXPECT_THAT(Explain(pair_ + "paths_down: 2"), FailsWith(kInvalid, "2 paths"));
  EXPECT_THAT(Explain(pair_ + pair_ + "service_down: true"),
              FailsWith(kInvalid, "single route"));
  EXPECT_THAT(Explain(pair_ + "leak: nan"), FailsWith(kInvalid, "leak"));
}

TEST_F(Analysis, NamesTheReservationsThatMaintenanceWouldHurt) {
  for (const std::string booking :
       {R"(id: "gold" route { availability: 0.95 )",
        R"(id: "tin" route { min_paths: 2 availability: 0.5 )"}) {
    Value(client_.Reserve(Proto{R"(topology: "net" booking { )" + booking +
                                R"(source: "a" destination: "b" } })"}));
  }
  const auto response =
      Value(Explain("all_reservations: true " + x_ + "down: true }"));
  ASSERT_EQ(response.routes_size(), 2);
  EXPECT_TRUE(response.routes(0).below_target());
  EXPECT_FALSE(response.routes(1).below_target());
}

}  // namespace
}  // namespace nines::test
