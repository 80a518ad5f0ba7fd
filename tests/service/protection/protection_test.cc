// Shared protection, simulation and SLA risk, through the server and the
// command line.
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;
constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

std::string Sample(const std::string& name) {
  return SourcePath("docs/examples/protection/" + name + ".json");
}

class Risks : public ServiceTest {
 protected:
  Risks() { Put(client_, "trunk", LoadTopology(Sample("trunk"))); }

  absl::StatusOr<v1::Protection> Protect(const std::string& text) {
    return client_.Protection("trunk", Proto{text});
  }

  const v1::ProtectionSpec demands_ =
      FromJson<v1::ProtectionSpec>(ReadAll(Sample("trunk-demands")));
};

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

TEST_F(Risks, ACancelledSimulationKeepsItsBatches) {
  const JobHandle job = Value(client_.Start(Proto{
      R"(topology { name: "trunk" } simulation { routes { paths { links: "L-CB" } } years: 1e10 })"}));
  const v1::Job ended = Value(job.Wait([&](const v1::JobEvent& event) {
    if (event.work_done() >= 2) Value(job.Cancel());
  }));
  EXPECT_EQ(ended.state(), v1::JOB_STATE_CANCELLED);
  EXPECT_LT(ended.result().simulation().years(), 1e10);
  EXPECT_NEAR(ended.result().simulation().demands(0).unavailability().mean(),
              0.005, 1e-4);
}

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

TEST(RiskCommands, ProtectionKeepsItsContractAndHidesWhatHasNotConverged) {
  std::vector<std::string> command = {"protection", Sample("triangle"),
                                      "--demands", Sample("triangle-demands"),
                                      "--json"};
  const v1::Protection found = FromJson<v1::Protection>(RunNines(command).out);
  EXPECT_EQ(found.demands(2).id(), "3");
  EXPECT_NEAR(found.demands(2).unavailability(), 3.006603107871e-6, 1e-17);
  command.insert(command.end(), {"--max-iterations", "1"});
  const Finished cut_short = RunNines(command);
  EXPECT_EQ(cut_short.status, 1);
  EXPECT_THAT(cut_short.err, HasSubstr("did not converge"));
  EXPECT_FALSE(
      FromJson<v1::Protection>(cut_short.out).demands(0).has_unavailability());
}

TEST(RiskCommands, TakeRoutesPlansAndTablesOfEnds) {
  const std::string net = SourcePath("docs/examples/utility.json");
  const std::string table = SourcePath("docs/examples/requests.csv");
  EXPECT_THAT(RunNines({"protection", net, "--demands", table, "--standby", "1",
                        "--sensitivities", "1"})
                  .out,
              HasSubstr("Sensitivities"));
  EXPECT_THAT(RunNines({"simulate", net, "Madrid", "León", "--switch-ms", "50",
                        "--years", "1000"})
                  .out,
              HasSubstr("up to 1 s"));
  const auto simulated = [&](std::vector<std::string> command) {
    command.insert(command.begin(), {"simulate", net, "--json"});
    return FromJson<v1::Simulation>(RunNines(command).out).demands_size();
  };
  EXPECT_EQ(simulated({"--to", "Madrid", "--samples", "1000"}), 21);
  EXPECT_EQ(simulated({"--demands", table, "--standby", "2", "--years", "100"}),
            6);
  EXPECT_THAT(
      RunNines({"sla", net, "--to", "Madrid", "--availability", "99.99%"}).out,
      HasSubstr("4.38 minutes"));
  EXPECT_EQ(RunNines({"sla", net, "Madrid", "León"}).status, 2);
}

}  // namespace
}  // namespace nines::test
