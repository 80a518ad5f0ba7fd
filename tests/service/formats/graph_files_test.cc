// What other programs' graph files hold beside nodes and links.
#include "service/base/status.h"
#include "service/formats/export.h"
#include "tests/service/formats/reading.h"

namespace nines::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

std::string GmlEdge(const std::string& attributes) {
  return "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 " +
         attributes + " ] ]";
}

TEST(Attributes, AreReadLikeColumns) {
  EXPECT_EQ(FirstLink(GmlEdge("length_km 95 distance 67000")).length_km(), 95);
  EXPECT_EQ(FirstLink(GmlEdge("weight 1.234"), Mapping("length_km", "weight"))
                .length_km(),
            1.234);
  EXPECT_THAT(
      FirstLink(GmlEdge(R"(srlgs "_networkx_list_start" srlgs "a")")).srlgs(),
      ElementsAre("a"));
  EXPECT_THAT(FirstLink(GmlEdge(R"(srlgs "[]")")).srlgs(), IsEmpty());
  const v1::Link open = FirstLink(GmlEdge("length_km NAN capacity +INF"));
  EXPECT_FALSE(open.has_length_km() || open.has_capacity());
  EXPECT_EQ(FirstLink(GmlEdge(R"(mtbf_hours "175.200" mttr_hours "4,5")"))
                .mtbf_hours(),
            175200);
  EXPECT_THAT(Imported(GmlEdge("standby 1.5")), IsBadFile("whole number"));
  EXPECT_THAT(Value(Imported(GmlEdge("length [ value 5 ]"))),
              WarnsOf("\"length\""));
  EXPECT_EQ(Value(Imported(GmlEdge(
                      "length_km 1 ] edge [ source 0 target 1 distance 2")))
                .links(1)
                .length_km(),
            2);
}

TEST(NetworkX, HasAnAdjacencyFormAndNaN) {
  const v1::Topology read = Value(
      Imported(R"({"directed": false, "nodes": [{"id": "NaN1"}, {"id": 2}],
    "adjacency": [[{"id": 2, "key": 0, "km": NaN}, {"id": 2, "key": 1, "km": 3, "srlgs": [{"id": 1}]}],
                  [{"id": "NaN1", "key": 0}, {"id": "NaN1", "key": 1}]]})"));
  ASSERT_EQ(read.links_size(), 2);
  EXPECT_FALSE(read.links(0).has_length_km());
  EXPECT_THAT(read, WarnsOf("\"srlgs\""));
}

TEST(Yed, HasLabelsAndGroups) {
  const v1::Topology xml = Value(Imported(R"(<graphml xmlns:y="y">
    <key id="p" for="edge" attr.name="km"><default>100</default></key>
    <key id="q" for="edge" attr.name="km"><default>100</default></key><graph>
    <node id="g"><graph><node id="a"><data key="d"><y:ShapeNode><y:NodeLabel>Alder</y:NodeLabel></y:ShapeNode></data></node></graph></node>
    <node id="b"/><edge source="a" target="b"><data key="p">7</data></edge><edge source="a" target="b"/></graph></graphml>)"));
  ASSERT_EQ(xml.nodes_size(), 2);
  EXPECT_EQ(xml.nodes(0).label(), "Alder");
  EXPECT_EQ(xml.links(0).length_km(), 7);
  EXPECT_EQ(xml.links(1).length_km(), 100);
  const std::string gml =
      R"(graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 label "K&ouml;ln &yuml;" ] )";
  EXPECT_THAT(Value(Imported(gml + "]")).nodes(),
              ElementsAre(EqualsProto(Proto{R"(id: "1" label: "Köln ÿ")"})));
  EXPECT_THAT(Imported(gml + "edge [ source 0 target 1 ] ]"),
              IsBadFile("the group"));
}

TEST(Gnpy, PairsTheNearestLengthsAndKeepsEveryName) {
  std::string elements =
      R"({"uid": "A", "type": "Roadm"}, {"uid": "B", "type": "Roadm"})";
  std::string connections;
  for (const std::string fibre : {"AB10", "AB90", "BA90.2", "BA50", "BA10.1"}) {
    absl::StrAppend(
        &elements, R"(, {"uid": ")", fibre,
        R"(", "type": "Fiber", "params": {"length_units": "km", "length": ")",
        fibre.substr(2), "\"}}");
    absl::StrAppend(&connections, connections.empty() ? "" : ",",
                    R"({"from_node": ")", fibre.substr(0, 1),
                    R"(", "to_node": ")", fibre, R"("}, {"from_node": ")",
                    fibre, R"(", "to_node": ")", fibre.substr(1, 1), "\"}");
  }
  const v1::Topology read = Value(
      Imported(R"({"gnpy-network-topology:topology": {"elements": [)" +
               elements + R"(], "connections": [)" + connections + "]}}"));
  ASSERT_EQ(read.links_size(), 3);
  EXPECT_EQ(read.links(0).length_km(), 10.1);
  EXPECT_THAT(read.links(1).aliases(), ElementsAre("BA90.2"));
  const SnapshotPtr snapshot =
      Value(Snapshot::Create(read, Snapshot::Use::kOneRequest));
  EXPECT_EQ(Value(snapshot->FindLink("BA90.2")), LinkId{1});
}

TEST(Rfc8345, InXmlHasBandwidthsStatusesAndTemplates) {
  const v1::Topology read = Value(Imported(R"(<data><networks>
    <te><templates><link-template><name>t</name><te-link-attributes><te-srlgs><value>7</value></te-srlgs></te-link-attributes></link-template></templates></te>
    <network><network-id>n</network-id><node><node-id>a</node-id></node><node><node-id>b</node-id></node>
    <link><link-id>ab</link-id><source><source-node>a</source-node></source><destination><dest-node>b</dest-node></destination>
    <te><te-link-template>t</te-link-template><information-source-entry><te-srlgs><value>8</value><value>9</value></te-srlgs></information-source-entry>
    <te-link-attributes><admin-status>maintenance</admin-status>
    <max-link-bandwidth><te-bandwidth><generic>0x1.2a05f2p+30</generic></te-bandwidth></max-link-bandwidth>
    </te-link-attributes></te></link></network></networks></data>)",
                                           "capacity_unit: 'Gbit/s'"));
  EXPECT_THAT(
      read.links(0),
      EqualsProto(Proto{
          R"(id: "ab" source: "a" target: "b" down: true capacity: 10 srlgs: ["7", "8", "9"])"}));
  EXPECT_THAT(read, WarnsOf("\"maintenance\" for down"));
}

TEST(Sndlib, HasInstalledCapacities) {
  EXPECT_EQ(
      FirstLink(
          "NODES (\na\nb\n)\nLINKS (\nl ( a b ) 2480.00 0 0 0 ( 40 1 )\n)\n")
          .capacity(),
      2480);
  EXPECT_EQ(
      FirstLink(
          "<network><networkStructure><nodes><node id='a'/><node "
          "id='b'/></nodes><links><link id='l'><source>a</source>"
          "<target>b</target><preInstalledModule><capacity>40</capacity></"
          "preInstalledModule></link></links></networkStructure></network>")
          .capacity(),
      40);
}

TEST(ControlCharacters, LeaveGraphMlValidAndATerminalAlone) {
  const SnapshotPtr snapshot = Value(Snapshot::Create(
      Proto{R"(nodes { id: "a" label: "x\001\357\277\277<" })"},
      Snapshot::Use::kOneRequest));
  EXPECT_THAT(Value(Export(*snapshot, v1::EXPORT_FORMAT_GRAPHML)).content(),
              testing::HasSubstr(R"(>x\x01\uffff&lt;<)"));
  const std::string right_to_left = {'\xE2', '\x80', '\xAE'};
  EXPECT_EQ(Printable("a" + right_to_left + "\x1b"), R"(a\u202e\x1b)");
}

}  // namespace
}  // namespace nines::test
