// Real files, from the folder of public data where it is present.
#include <filesystem>

#include "absl/strings/str_split.h"
#include "service/formats/csv.h"
#include "service/formats/import.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

TEST(PublicData, HasTheListedNodesAndLinks) {
  SKIP_WITHOUT_SHARED("data/counts.csv");
  const std::string counts = ReadAll(SharedPath("data/counts.csv"));
  CsvReader reader(counts, ",");
  std::vector<std::string> cells;
  reader.Next(cells);
  int checked = 0;
  for (; reader.Next(cells); ++checked) {
    const v1::Topology topology = LoadTopology(SharedPath("data/" + cells[0]));
    EXPECT_EQ(topology.nodes_size(), std::stoi(cells[1])) << cells[0];
    EXPECT_EQ(topology.links_size(), std::stoi(cells[2])) << cells[0];
  }
  EXPECT_GT(checked, 0);
}

TEST(PublicData, OnlyWhatIsNoTopologyIsRefused) {
  SKIP_WITHOUT_SHARED("data/counts.csv");
  for (const std::string folder : {"gnpy", "ietf", "net2plan"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(
             SharedPath("data/" + folder))) {
      if (entry.is_directory()) continue;
      const std::string name = entry.path().filename();
      v1::ImportTopologyRequest request;
      request.mutable_file()->set_content(ReadAll(entry.path()));
      const auto read = Import(request);
      if (name == "eqpt_config.json" || name.ends_with("_services.json")) {
        EXPECT_THAT(read,
                    FailsWith(v1::ERROR_REASON_INVALID_FILE, "not a topology"));
      } else {
        EXPECT_TRUE(read.ok()) << name << ": " << read.status();
      }
    }
  }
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
