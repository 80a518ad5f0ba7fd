// Spines, through a real server.
#include <array>

#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

using testing::ElementsAre;

TEST_F(DesignJobs, ASpineNamesItsBridgesAndADisconnectedNetworkItsParts) {
  const std::string links =
      R"(links { id: "ab" source: "a" target: "b" availability: 0.9 }
    links { id: "bc" source: "b" target: "c" availability: 0.8 }
    links { id: "ca" source: "c" target: "a" availability: 0.7 }
    nodes { id: "a" } nodes { id: "b" } nodes { id: "c" } nodes { id: "d" })";
  Put(client_, "net", Proto{links});
  EXPECT_THAT(
      Start("spine { on_availability: 0.999 }"),
      FailsWith(v1::ERROR_REASON_INVALID_REQUEST, R"({"a", "b", "c"}, {"d"})"));

  Put(client_, "net",
      Proto{links + "links { id: 'cd' source: 'c' target: 'd' }"});
  const v1::Spine spine =
      Run(R"(spine { on_availability: 0.99 objective: SPINE_OBJECTIVE_PAIR with_paths: true
    links { id: "cd" on_availability: 0.95 off_availability: 0.5 } demands { source: "a" target: "d" } })")
          .spine();
  EXPECT_TRUE(spine.proven_optimal());
  EXPECT_THAT(spine.links(), ElementsAre("bc", "ca", "cd"));
  EXPECT_THAT(spine.bridges(), ElementsAre("cd"));
  EXPECT_THAT(spine.pairs(0).backup_links(), ElementsAre("ab", "bc", "cd"));
  EXPECT_NEAR(spine.mean_pair_unavailability(),
              1 - 0.95 * (1 - 0.01 * (1 - 0.9 * 0.99)), 1e-14);
  EXPECT_THAT(Start("spine { on_availability: 0.9 off_availability: 0.99 }"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "below"));
}

TEST_F(DesignJobs, SpinesReachThePublishedOptima) {
  SKIP_WITHOUT_SHARED("data/sndlib-native");
  const std::array rules = {
      "", "objective: SPINE_OBJECTIVE_PAIR",
      "objective: SPINE_OBJECTIVE_PAIR backup: BACKUP_RULE_AVOID_SPINE"};
  for (const auto& [name, optima] :
       std::map<std::string, std::array<double, 3>>{
           {"polska", {2.663850e-3, 4.344789e-5, 5.198756e-5}},
           {"nobel-us", {3.007222e-3, 4.881325e-5, 5.263290e-5}},
           {"nobel-germany", {3.054944e-3, 6.835774e-5, 8.107290e-5}}}) {
    Put(client_, "net",
        LoadTopology(SharedPath("data/sndlib-native/" + name + ".txt")));
    for (size_t i = 0; i < rules.size(); ++i) {
      const v1::Spine spine =
          Run(std::string(
                  "spine { on_availability: 0.999 off_availability: 0.99 ") +
              rules[i] + " }")
              .spine();
      EXPECT_TRUE(spine.proven_optimal());
      EXPECT_NEAR(i == 0 ? spine.mean_working_unavailability()
                         : spine.mean_pair_unavailability(),
                  optima[i], 1e-6 * optima[i])
          << name;
    }
  }
}

}  // namespace
}  // namespace nines::test
