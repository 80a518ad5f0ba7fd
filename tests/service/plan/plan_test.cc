// Plans, spines and upgrades, through a real server.
#include <array>

#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::ElementsAre;

class DesignJobs : public ServiceTest {
 protected:
  DesignJobs() : ServiceTest({.jobs = {.yielding = false}}) {
    Put(client_, "net", SampleTopology());
  }

  absl::StatusOr<JobHandle> Start(const std::string& task) {
    return client_.Start(Proto{"topology { name: 'net' } " + task});
  }
  v1::JobResult Run(const std::string& task) {
    return Value(Value(Start(task)).Wait()).result();
  }
};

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

TEST_F(DesignJobs, UpgradesAreRankedAndChosen) {
  const v1::Upgrades upgrades =
      Run(R"(upgrade { plan { concentrators: "Madrid" } budget: 12
    candidates { link { id: "TER-VAL-radio" availability: 0.999 } cost: 2 }
    candidates { link { id: "HUE-CAC" source: "huelva" target: "Cáceres" } cost: 10 }
    candidates { link { id: "SEV-HUE" unavailability: 1e-4 } cost: 9 } })")
          .upgrade();
  ASSERT_EQ(upgrades.ranking_size(), 3);
  EXPECT_EQ(upgrades.ranking(0).link(), "HUE-CAC");
  EXPECT_TRUE(upgrades.ranking(0).new_link() && upgrades.ranking(0).chosen() &&
              upgrades.proven_optimal());
  EXPECT_EQ(upgrades.cost(), 12);
  EXPECT_DOUBLE_EQ(
      upgrades.mean_unavailability_before(),
      Run("plan { concentrators: 'Madrid' }").plan().mean_unavailability());
  EXPECT_THAT(upgrades.warnings(),
              ElementsAre(testing::HasSubstr("1 candidate")));
  EXPECT_THAT(Start("upgrade { plan { concentrators: 'Madrid' } candidates { "
                    "link { id: 'SEV-HUA' } } }"),
              FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "SEV-HUE"));
}

}  // namespace
}  // namespace nines::test
