// Real files, from the folder of public data where it is present.
#include <filesystem>

#include "service/formats/csv.h"
#include "service/formats/import.h"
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

}  // namespace
}  // namespace nines::test
