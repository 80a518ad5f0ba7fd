// Other programs' formats, on the small files in samples/.
#include "service/formats/import.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

std::string Sample(const std::string& name) {
  return ReadAll(SourcePath("tests/service/formats/samples/" + name));
}

absl::StatusOr<v1::ImportTopologyResponse> Read(const std::string& content,
                                                const std::string& layer = "") {
  v1::ImportTopologyRequest request;
  request.mutable_file()->set_name("net");
  request.mutable_file()->set_content(content);
  request.set_layer(layer);
  return Import(request);
}

v1::Topology Load(const std::string& name, const std::string& format) {
  const v1::ImportTopologyResponse response = Value(Read(Sample(name)));
  EXPECT_EQ(response.format(), format);
  return response.topology();
}

TEST(Gml, KeepsParallelCablesAndRepeatedLabels) {
  const v1::Topology topology = Load("ring.gml", "GML");
  ASSERT_EQ(topology.nodes_size(), 3);
  EXPECT_THAT(topology.nodes(0),
              EqualsProto(Proto{
                  R"(id: "0" label: "Köln" longitude: 6.96 latitude: 50.94)"}));
  EXPECT_THAT(topology.nodes(2), EqualsProto(Proto{R"(id: "2" label: "Hub")"}));
  ASSERT_EQ(topology.links_size(), 3);
  EXPECT_EQ(topology.links(0).length_km(), 190);
  EXPECT_EQ(topology.links(1).length_km(), 215);
  EXPECT_THAT(topology.import_warnings(),
              Contains(HasSubstr("skipped 1 link")));
}

TEST(GraphMl, JoinsDirectionsAndNamesWhatHasNoOpposite) {
  const v1::Topology topology = Load("ring.graphml", "GraphML");
  EXPECT_EQ(topology.nodes(0).label(), "Aachen & Düren");
  ASSERT_EQ(topology.links_size(), 2);
  EXPECT_EQ(topology.links(0).length_km(), 70);
  EXPECT_EQ(topology.links(1).length_km(), 50);
  EXPECT_THAT(topology.import_warnings(), Contains(HasSubstr("joined 1 pair")));
  EXPECT_THAT(topology.import_warnings(), Contains(HasSubstr("opposite")));
}

TEST(NodeLink, KeepsTheLinksOfAMultigraphApart) {
  const v1::Topology topology =
      Load("node_link.json", "NetworkX node-link JSON");
  EXPECT_EQ(topology.nodes(0).label(), "Porto");
  ASSERT_EQ(topology.links_size(), 2);
  EXPECT_EQ(topology.links(0).availability(), 0.999);
  EXPECT_EQ(topology.links(1).length_km(), 12.5);
}

TEST(SndlibXml, AgreesWithTheNativeFormat) {
  const v1::Topology topology = Load("sndlib.xml", "SNDlib XML");
  EXPECT_THAT(topology, EqualsProto(Load("sndlib.txt", "SNDlib native")));
  EXPECT_EQ(topology.demands(0).volume(), 4.5);
}

TEST(Gnpy, MakesOneLinkOfTwoChains) {
  const v1::Topology topology = Load("gnpy.json", "GNPy");
  ASSERT_EQ(topology.nodes_size(), 2);
  EXPECT_EQ(topology.nodes(0).label(), "Lund");
  ASSERT_EQ(topology.links_size(), 1);
  EXPECT_EQ(topology.links(0).length_km(), 120);
}

TEST(Gnpy, RefusesAnUnknownTypeRatherThanLoseALength) {
  std::string file = Sample("gnpy.json");
  file.replace(file.find("Fiber"), 5, "Fibre");
  EXPECT_THAT(Read(file), FailsWith(v1::ERROR_REASON_INVALID_FILE,
                                    "\"east 1\" has the type \"Fibre\""));
}

TEST(Ietf, ReadsTheLowestLayerWithTheRisksOfBothDirections) {
  const v1::Topology topology = Load("ietf.json", "IETF RFC 8345");
  ASSERT_EQ(topology.links_size(), 1);
  EXPECT_THAT(
      topology.links(0),
      EqualsProto(Proto{
          R"(id: "ab" source: "a" target: "b" cost: 7 delay_ms: 1.5 srlgs: ["41", "42"])"}));
  EXPECT_THAT(topology.import_warnings(),
              Contains(HasSubstr("1 link with an end outside")));
  EXPECT_EQ(Value(Read(Sample("ietf.json"), "packet")).topology().links(0).id(),
            "r1-r2");
  EXPECT_THAT(Read(Sample("ietf.json"), "radio"),
              FailsWith(v1::ERROR_REASON_INVALID_FILE, "\"fibre\""));
}

TEST(Net2Plan, ReadsRiskGroupsAndDemands) {
  const v1::Topology topology = Load("plan.n2p", "Net2Plan");
  ASSERT_EQ(topology.links_size(), 1);
  EXPECT_THAT(topology.links(0), EqualsProto(Proto{R"(
    id: "4" source: "2" target: "3" length_km: 140 capacity: 80 unavailability: 0 srlgs: "7")"}));
  EXPECT_THAT(topology.srlgs(0),
              EqualsProto(Proto{R"(id: "7" mtbf_hours: 8748 mttr_hours: 12)"}));
  EXPECT_EQ(topology.demands(0).volume(), 3);
}

TEST(Xml, NeitherExpandsNorFetchesEntities) {
  const Scratch scratch;
  for (const std::string& entity :
       {std::string("\"inner\""),
        "SYSTEM \"" + scratch.Write("text", "inner") + "\""}) {
    EXPECT_THAT(Read("<!DOCTYPE graphml [<!ENTITY e " + entity +
                     ">]><graphml><graph><node id=\"&e;\"/></graph></graphml>"),
                FailsWith(v1::ERROR_REASON_INVALID_FILE, "entit"));
  }
}

TEST(Nesting, IsRefusedBeyondTheLimit) {
  std::string gml;
  std::string opening;
  std::string closing;
  for (int i = 0; i < 50'000; ++i) {
    gml += "graph [ ";
    opening += "<graphml>";
    closing += "</graphml>";
  }
  for (const std::string& content :
       {gml, opening + closing, "{\"elements\":" + std::string(50'000, '[')}) {
    EXPECT_THAT(Read(content),
                FailsWith(v1::ERROR_REASON_LIMIT_EXCEEDED, "64"));
  }
}

}  // namespace
}  // namespace nines::test
