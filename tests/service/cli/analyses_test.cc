// The commands of the analyses, as scripts see them.
#include "tests/support/process.h"
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

using testing::HasSubstr;

TEST(AnalysisCommands, RunOnTheSample) {
  const std::string sample = SourcePath("docs/examples/utility.json");
  EXPECT_THAT(
      RunNines({"explain", sample, "Madrid", "Huelva", "--service", "down"})
          .out,
      testing::ContainsRegex("Importance\n +link SEV-HUE"));
  EXPECT_THAT(
      RunNines({"explain", sample, "--to", "Madrid", "--down-link", "SEV-HUE"})
          .out,
      testing::ContainsRegex("Huelva to Madrid[^\n]*down\n"));
  EXPECT_THAT(RunNines({"connectivity", sample, "Madrid", "Sevilla"}).out,
              HasSubstr("exact"));
  EXPECT_THAT(RunNines({"capacity", sample, "Madrid", "Huelva", "--demand", "1",
                        "--state", "SEV-HUE=0.5:50%"})
                  .out,
              HasSubstr("49.9"));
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
