// Keeping the ids of links that a file numbers by row.
#include "service/revisions/link_matching.h"

#include "absl/strings/str_join.h"
#include "tests/support/circuits.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

v1::Topology Rows(const std::vector<std::string>& rows) {
  return TopologyFromCsv("source,target,length_km,capacity,two_way\n" +
                         absl::StrJoin(rows, ",true\n") + ",true\n");
}

// The new ids, and after a question mark the old ones in doubt.
std::string Matched(const std::vector<std::string>& before,
                    const std::vector<std::string>& after) {
  const LinkMatching matching = MatchLinks({Rows(before)}, Rows(after));
  return absl::StrJoin(matching.ids, " ") + "?" +
         absl::StrJoin(matching.doubtful, " ");
}

TEST(LinkMatching, GoesByEndsAndThenByFigures) {
  EXPECT_EQ(Matched({"a,b,1,1", "b,c,2,1"}, {"c,b,7,7", "b,a,8,8"}), "L2 L1?");
  EXPECT_EQ(Matched({"a,b,1,1", "a,b,2,1"}, {"a,b,2,5", "a,b,1,5"}), "L2 L1?");
  EXPECT_EQ(Matched({"a,b,1,1", "a,b,1,4"}, {"a,b,1,4", "a,b,1,2"}), "L2 L1?");
  EXPECT_EQ(Matched({"a,b,1,1", "b,c,2,1"}, {"a,c,2,1", "a,b,1,1"}), "L3 L1?");
}

TEST(LinkMatching, DoubtsWhatWouldBeAGuess) {
  EXPECT_EQ(Matched({"a,b,1,1", "a,b,2,1"}, {"a,b,3,1", "a,b,4,1"}),
            "L1 L2?L1 L2");
  EXPECT_EQ(Matched({"a,b,1,1", "a,b,1,1"}, {"a,b,1,1"}), "L1?L1 L2");
  EXPECT_EQ(Matched({"a,b,1,1"}, {"a,b,2,1", "a,b,3,1"}), "L1 L2?L1");
}

TEST(LinkMatching, FollowsEachCableThroughShufflesAndNewRows) {
  for (int seed = 0; seed < Trials(200); ++seed) {
    Random random(seed);
    // A cable is known by its length.
    std::vector<std::string> cables;
    for (int km = 1; km <= 12; ++km)
      cables.push_back(absl::StrCat("a", random.Between(0, 1), ",b",
                                    random.Between(0, 1), ",", km, ","));
    const auto sheet = [&](size_t count) {
      std::vector<std::string> rows;
      for (size_t i = 0; i < count; ++i) {
        rows.push_back(absl::StrCat(cables[i], random.Between(1, 2)));
        std::swap(rows.back(), rows[random.Pick<size_t>(rows.size())]);
      }
      return Rows(rows);
    };
    const v1::Topology before = sheet(9);
    const v1::Topology after = sheet(12);
    const LinkMatching matching = MatchLinks({before}, after);
    std::map<std::string, double> lengths;
    for (int i = 0; i < after.links_size(); ++i)
      lengths[matching.ids[i]] = after.links(i).length_km();
    ASSERT_EQ(lengths.size(), 12) << seed;
    for (const v1::Link& link : before.links())
      ASSERT_EQ(lengths[link.id()], link.length_km()) << seed;
    ASSERT_THAT(matching.doubtful, testing::IsEmpty()) << seed;
  }
}

}  // namespace
}  // namespace nines::test
