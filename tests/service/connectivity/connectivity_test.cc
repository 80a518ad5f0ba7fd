// Connectivity, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

TEST_F(Analysis, ComparesARouteWithTheCeiling) {
  const v1::Connectivity found = Value(client_.Connectivity(
      "net", Proto{R"(source: "a" destination: "b" max_paths: 1)"}));
  EXPECT_TRUE(found.unavailability().exact());
  EXPECT_NEAR(found.unavailability().upper(), 0.02, 1e-15);
  EXPECT_NEAR(found.route_ratio(), 5, 1e-12);
}

TEST(AnalysisCommands, Germany50HasItsKnownConnectivity) {
  SKIP_WITHOUT_SHARED("data/sndlib-native/germany50.txt");
  v1::Topology topology =
      LoadTopology(SharedPath("data/sndlib-native/germany50.txt"));
  for (v1::Link& link : *topology.mutable_links()) link.set_availability(0.9);
  const auto server = Value(Server::Start({.listen = "127.0.0.1:0"}));
  const Client client(server->address());
  Put(client, "net", topology);
  const v1::Bounds bounds =
      Value(client.Connectivity(
                "net", Proto{R"(source: "Flensburg" destination: "Muenchen")"}))
          .unavailability();
  EXPECT_TRUE(bounds.exact());
  EXPECT_NEAR(1 - bounds.upper(), 0.9777849427, 6e-11);
}

}  // namespace
}  // namespace nines::test
