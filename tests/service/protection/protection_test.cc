// Shared protection, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

TEST_F(Risks, ThePapersSecondExampleLiesBetweenItsBounds) {
  v1::ProtectionSpec spec = demands_;
  spec.set_connectedness(true);
  for (const double q : {0.002, 0.01}) {
    v1::Topology topology = LoadTopology(Sample("trunk"));
    for (v1::Link& link : *topology.mutable_links()) link.set_unavailability(q);
    Put(client_, "trunk", topology);
    const v1::Protection found = Value(client_.Protection("trunk", spec));
    ASSERT_EQ(found.demands_size(), 15);
    EXPECT_THAT(found.warnings(), testing::IsEmpty());
    v1::SimulationSpec sampling = Proto{"sample_states: true samples: 3000000"};
    *sampling.mutable_protection() = spec;
    const v1::Simulation sampled = Value(client_.Simulate("trunk", sampling));
    for (int i = 0; i < 15; ++i) {
      const v1::DemandProtection& demand = found.demands(i);
      EXPECT_LE(demand.connectedness().upper(), demand.bounds().lower());
      EXPECT_LE(demand.bounds().lower(), demand.unavailability());
      EXPECT_LE(demand.unavailability(), demand.bounds().upper());
      EXPECT_NEAR(demand.link_protection_unavailability(), q * q, 1e-18);
      EXPECT_NEAR(
          sampled.demands(i).unavailability().mean() / demand.unavailability(),
          1, 0.25)
          << i;
    }
  }
}

TEST_F(Risks, ATreeGivesWhatItsListDoes) {
  v1::ProtectionSpec spec = demands_;
  *spec.mutable_demands(3) = Proto{R"(id: "4" tree { links: "L-TW" branches {
    blocked: "L-TW" links: ["TW-PT", "RG-PT", "RG-L"] branches {
      blocked: "RG-PT" links: ["RG-L", "BS-RG", "EX-BS", "EX-PT", "TW-PT"] } } })"};
  EXPECT_NEAR(
      Value(client_.Protection("trunk", spec)).demands(3).unavailability() /
          Value(client_.Protection("trunk", demands_))
              .demands(3)
              .unavailability(),
      1, 1e-10);
}

TEST_F(Risks, BadDemandsAreRefusedWithTheReason) {
  EXPECT_THAT(
      Protect(R"(demands { id: "x" tree { links: ["RG-L", "RG-CB"]
      branches { blocked: "RG-L" links: "L-CB" } branches { blocked: "RG-CB" links: "L-CB" } } })"),
      FailsWith(kInvalid,
                R"(link "RG-L" leads to route 2, but route 3 lacks it)"));
  EXPECT_THAT(
      Protect(
          R"(demands { tree { links: "L-CB" branches { blocked: "L-TW" links: "L-CB" } } })"),
      FailsWith(kInvalid, "does not use that link"));
  EXPECT_THAT(
      Protect(
          R"(demands { routes { links: "L-CB" } routes { links: "L-TW" } })"),
      FailsWith(kInvalid,
                R"(demand "1": route 2 joins "L" and "TW", not "L" and "CB")"));
  EXPECT_THAT(Protect(R"(demands { source: "L" })"),
              FailsWith(kInvalid, "source and destination"));
  EXPECT_THAT(Protect(""), FailsWith(kInvalid, "no demands"));
  EXPECT_THAT(
      Protect(R"(links { id: "L-CB" standby_systems: 0 standby_only: true })"),
      FailsWith(kInvalid, "standby only"));
  EXPECT_THAT(client_.Simulate("trunk", {}),
              FailsWith(kInvalid, "needs routes"));
  EXPECT_THAT(client_.Simulate("trunk", Proto{"routes {} years: nan"}),
              FailsWith(kInvalid, "years"));
}

}  // namespace
}  // namespace nines::test
