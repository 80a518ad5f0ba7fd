// Upgrades, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

using testing::ElementsAre;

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
