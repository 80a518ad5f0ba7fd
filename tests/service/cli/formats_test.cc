// Files through the command line.
#include "absl/strings/str_split.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

TEST(Export, TheCommandTakesTheFormatFromTheName) {
  const Scratch scratch;
  ASSERT_EQ(RunNines({"export", SourcePath("docs/examples/utility.json"),
                      scratch.Path("net.csv")})
                .status,
            0);
  EXPECT_THAT(ReadAll(scratch.Path("net.csv")),
              testing::HasSubstr("nines_element,"));
  EXPECT_THAT(LoadTopology(scratch.Path("net.csv")),
              EqualsProto(SampleTopology()));
}

TEST(Gml, ARepeatedLabelListsItsCandidates) {
  const Finished run =
      RunNines({"route", SourcePath("tests/service/formats/samples/ring.gml"),
                "Köln", "Hub"});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, testing::ContainsRegex("\"Hub\".*\"1\".*\"2\""));
}

v1::Inspection InspectGrid(const std::string& words) {
  std::vector<std::string> arguments = {"inspect", "--json"};
  for (const std::string& word :
       std::vector<std::string>(absl::StrSplit(words, ' '))) {
    arguments.push_back(word.ends_with(".csv") ? SharedPath("data/grid/" + word)
                                               : word);
  }
  const Finished run = RunNines(arguments);
  EXPECT_EQ(run.status, 0) << run.err;
  return FromJson<v1::Inspection>(run.out);
}

TEST(PublicData, GridsLoadAsTheyAre) {
  SKIP_WITHOUT_SHARED("data/grid/scigrid-de/lines.csv");
  const v1::Inspection germany = InspectGrid(
      "scigrid-de/lines.csv --nodes scigrid-de/buses.csv --more-links "
      "scigrid-de/transformers.csv "
      "--column source=bus0 --column target=bus1 --column latitude=y --column "
      "longitude=x --column length_km=length");
  EXPECT_EQ(germany.node_count(), 585);
  EXPECT_EQ(germany.link_count(), 852 + 96);
  EXPECT_EQ(germany.components_size(), 1);
  const v1::Inspection spain = InspectGrid(
      "spain-osm/highvoltage_links.csv --nodes "
      "spain-osm/highvoltage_vertices.csv --separator # "
      "--column links.id=l_id --column nodes.id=v_id --column source=v_id_1 "
      "--column target=v_id_2");
  EXPECT_EQ(spain.components_size(), 12);
}

}  // namespace
}  // namespace nines::test
