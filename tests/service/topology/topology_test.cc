#include "service/base/limits.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::ElementsAre;
using TopologyCalls = ServiceTest;

v1::Topology Pair(double unavailability) {
  return ToTopology(Draw({{"ab", unavailability}}));
}

TEST_F(TopologyCalls, RevisionsRiseAndAreNeverReused) {
  EXPECT_EQ(Put(client_, "net", Pair(0.1)).revision(), 1);
  EXPECT_EQ(Put(client_, "net", Pair(0.1)).revision(), 1);
  EXPECT_EQ(Put(client_, "net", Pair(0.2)).revision(), 2);
  EXPECT_THAT(Value(client_.GetTopology(Proto{"name: 'net'"})).topology(),
              EqualsProto(Pair(0.2)));
  const v1::Route old = Value(
      client_.ComputeRoute(Proto{"topology { name: 'net' revision: 1 } route { "
                                 "source: 'n0' destination: 'n1' }"}));
  EXPECT_EQ(old.revision(), 1);
  EXPECT_DOUBLE_EQ(old.unavailability(), 0.1);

  EXPECT_THAT(client_.DeleteTopology(Proto{"name: 'net' expected_revision: 1"}),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "at revision 2"));
  Value(client_.DeleteTopology(Proto{"name: 'net'"}));
  EXPECT_THAT(client_.Route("net", "n0", "n1"),
              FailsWith(v1::ERROR_REASON_NOT_FOUND, "net"));
  EXPECT_EQ(Put(client_, "net", Pair(0.2)).revision(), 3);
}

TEST_F(TopologyCalls, APutThatExpectsARevisionMayBeRepeated) {
  v1::PutTopologyRequest request = Proto{"name: 'net' expected_revision: 0"};
  *request.mutable_topology() = Pair(0.1);
  EXPECT_EQ(Value(client_.PutTopology(request)).revision(), 1);
  EXPECT_EQ(Value(client_.PutTopology(request)).revision(), 1);
  *request.mutable_topology() = Pair(0.2);
  EXPECT_THAT(client_.PutTopology(request),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "revision 1"));
}

TEST_F(TopologyCalls, KeepsTenRevisions) {
  for (int i = 1; i <= 12; ++i) Put(client_, "net", Pair(0.01 * i));
  EXPECT_EQ(Value(client_.GetTopology(Proto{"name: 'net' revision: 3"}))
                .info()
                .revision(),
            3);
  EXPECT_THAT(client_.GetTopology(Proto{"name: 'net' revision: 2"}),
              FailsWith(v1::ERROR_REASON_NOT_FOUND, "last 10"));
}

TEST_F(TopologyCalls, ListsInPagesAndKeepsNamesAsText) {
  const std::string hostile = "a'); DROP TABLE revisions; -- $1";
  for (const std::string& name :
       {std::string("c"), hostile, std::string("b")}) {
    Put(client_, name, Pair(0.1));
  }
  v1::ListTopologiesRequest request = Proto{"page_size: 2"};
  const auto first = Value(client_.ListTopologies(request));
  ASSERT_EQ(first.topologies_size(), 2);
  EXPECT_EQ(first.topologies(0).name(), hostile);
  request.set_page_token(first.next_page_token());
  const auto second = Value(client_.ListTopologies(request));
  ASSERT_EQ(second.topologies_size(), 1);
  EXPECT_EQ(second.topologies(0).name(), "c");
  EXPECT_EQ(second.next_page_token(), "");
}

TEST_F(TopologyCalls, ABadTopologyChangesNothing) {
  Put(client_, "net", Pair(0.1));
  const std::string nodes = "nodes { id: 'a' } nodes { id: 'bee' } ";
  const std::string link = nodes + "links { id: 'l' source: 'a' target: 'bee' ";
  for (const auto& [topology, message] :
       std::vector<std::pair<std::string, std::string>>{
           {"", "no nodes"},
           {nodes + "nodes { id: 'a' }",
            "node 3 (\"a\"): the id is already that of node 1"},
           {nodes + "nodes {}", "id is missing"},
           {nodes + "nodes { id: 'c' latitude: 91 longitude: 0 }",
            "latitude is 91"},
           {nodes + "links { id: 'l' source: 'a' target: 'be' }",
            "did you mean \"bee\""},
           {nodes + "links { id: 'l' source: 'a' target: 'a' }", "both ends"},
           {link + "unavailability: nan }", "NaN"},
           {link + "availability: 99.9 }", "99.9% is 0.999"},
           {link + "unavailability: -0.1 }", "from 0 to 1"},
           {link + "length_km: inf }", "length_km is inf"},
           {link + "availability: 0.9 unavailability: 0.1 }", "only one"},
           {link + "mtbf_hours: 10 }", "needs mttr_hours"},
           {link + "srlgs: 'duct' }", "\"duct\" is not among the SRLGs"}}) {
    EXPECT_THAT(
        client_.PutTopology(Proto{"name: 'net' topology { " + topology + " }"}),
        FailsWith(v1::ERROR_REASON_INVALID_TOPOLOGY, message));
  }
  EXPECT_EQ(Value(client_.Route("net", "n0", "n1")).revision(), 1);
}

TEST_F(TopologyCalls, AdmitsTheStatedLimitsAndNoMore) {
  v1::PutTopologyRequest request = Proto{"name: 'large'"};
  v1::Topology& topology = *request.mutable_topology();
  for (int i = 0; i < kMaxNodes; ++i)
    topology.add_nodes()->set_id("site-" + std::to_string(i));
  for (int i = 0; i < kMaxLinks; ++i) {
    v1::Link& link = *topology.add_links();
    link.set_id("cable-" + std::to_string(i));
    link.set_source(topology.nodes(i % kMaxNodes).id());
    link.set_target(
        topology.nodes((i + 1 + i / kMaxNodes * 97) % kMaxNodes).id());
    link.set_unavailability(1e-5);
  }
  EXPECT_EQ(Value(client_.PutTopology(request)).link_count(), kMaxLinks);
  EXPECT_EQ(Value(client_.Route("large", "site-0", "site-5000")).paths_size(),
            2);
  topology.clear_links();
  topology.add_nodes()->set_id("one more");
  EXPECT_THAT(client_.PutTopology(request),
              FailsWith(v1::ERROR_REASON_LIMIT_EXCEEDED, "200000"));
}

TEST_F(TopologyCalls, InspectionFindsTheWeakPoints) {
  Put(client_, "net", SampleTopology());
  const v1::Inspection inspection =
      Value(client_.InspectTopology(Proto{"topology { name: 'net' }"}));
  EXPECT_EQ(inspection.node_count(), 22);
  EXPECT_EQ(inspection.components_size(), 1);
  EXPECT_THAT(inspection.bridges(), ElementsAre("SEV-HUE"));
  EXPECT_THAT(inspection.cut_nodes(), ElementsAre("Sevilla"));
  EXPECT_THAT(inspection.splitting_srlgs(),
              ElementsAre("sevilla-river-crossing", "llobregat-duct"));
  EXPECT_THAT(inspection.warnings(), testing::IsEmpty());
}

}  // namespace
}  // namespace nines::test
