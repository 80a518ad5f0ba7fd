// SLA risk, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

using testing::HasSubstr;
constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

TEST_F(Risks, AReservationThatMeetsItsMeanMayMissAMonth) {
  const std::string ends = R"(source: "L" destination: "CB" max_paths: 1 )";
  Value(client_.Reserve(Proto{
      R"(topology: "trunk" booking { id: "a" route { availability: 0.99 )" +
      ends + "} }"}));
  Value(client_.Reserve(
      Proto{R"(topology: "trunk" booking { id: "b" route { )" + ends + "} }"}));
  const auto response = Value(client_.AssessSla(
      Proto{R"(topology { name: "trunk" } all_reservations: true)"}));
  ASSERT_EQ(response.routes_size(), 1);
  EXPECT_THAT(
      response.warnings(),
      testing::ElementsAre(HasSubstr("1 reservation without an availability")));
  const v1::SlaRisk& risk = response.routes(0);
  EXPECT_NEAR(risk.month().allowed_minutes(), 438, 1e-9);
  const v1::SimulatedDemand simulated =
      Value(
          client_.Simulate(
              "trunk",
              Proto{
                  R"(routes { paths { links: "L-CB" } } availability: 0.99 years: 2e5)"}))
          .demands(0);
  EXPECT_NEAR(risk.month().breach_probability(),
              simulated.month_breach().mean(), 0.002);
  EXPECT_NEAR(risk.year().breach_probability(), simulated.year_breach().mean(),
              0.003);
  EXPECT_GT(risk.month().breach_probability(), 0.1);
  EXPECT_THAT(client_.AssessSla(
                  Proto{R"(topology { name: "trunk" } reservations: "b")"}),
              FailsWith(kInvalid, "give the availability"));
}

}  // namespace
}  // namespace nines::test
