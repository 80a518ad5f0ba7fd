// Explanations, connectivity and capacity, through the server and the command
// line.
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;
constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

class Analysis : public ServiceTest {
 protected:
  Analysis() {
    Put(client_, "net", Proto{R"(nodes { id: "a" } nodes { id: "b" }
      links { id: "x" source: "a" target: "b" mtbf_hours: 90 mttr_hours: 10 capacity: 4 }
      links { id: "y" source: "a" target: "b" mtbf_hours: 20 mttr_hours: 5 capacity: 1 })"});
  }

  absl::StatusOr<v1::ExplainRoutesResponse> Explain(const std::string& text) {
    return client_.ExplainRoutes(Proto{R"(topology { name: "net" } )" + text});
  }
  absl::StatusOr<v1::CapacityReliability> Capacity(const std::string& text) {
    return client_.Capacity("net",
                            Proto{R"(source: "a" destination: "b" )" + text});
  }

  const std::string pair_ =
      R"(routes { paths { links: "x" } paths { links: "y" } } )";
  const std::string x_ =
      R"(observations { element { kind: ELEMENT_KIND_LINK id: "x" } )";
};

TEST_F(Analysis, ExplainsForwardAndBackward) {
  const v1::Explanation plain = Value(Explain(pair_)).routes(0);
  EXPECT_NEAR(plain.unavailability(), 0.02, 1e-15);
  // An outage ends at the first of two repairs.
  EXPECT_NEAR(plain.mean_outage_hours(), 1 / (0.1 + 0.2), 1e-12);
  EXPECT_NEAR(plain.outages_per_year(), 0.02 * 0.3 * 8760, 1e-10);
  EXPECT_EQ(plain.single_cut_count(), 2);
  EXPECT_EQ(plain.pair_cut_count(), 1);

  EXPECT_NEAR(
      Value(Explain(pair_ + x_ + "down: true }")).routes(0).unavailability(),
      0.2, 1e-15);
  EXPECT_NEAR(Value(Explain(pair_ + x_ + "likelihood_ratio: 9 }"))
                  .routes(0)
                  .unavailability(),
              0.1, 1e-15);

  const v1::Explanation leaky =
      Value(Explain(pair_ + "service_down: true leak: 0.5")).routes(0);
  EXPECT_EQ(leaky.elements(0).element().id(), "y");
  EXPECT_NEAR(leaky.elements(0).posterior(), 0.2 * 0.55 / 0.51, 1e-15);
  EXPECT_FALSE(leaky.has_outages_per_year());
}

TEST_F(Analysis, RefusesImpossibleEvidence) {
  EXPECT_THAT(Explain(pair_ + x_ + "down: false } service_down: true"),
              FailsWith(kInvalid, "impossible"));
  EXPECT_THAT(Explain(pair_ + x_ + "down: false }" + x_ + "down: true }"),
              FailsWith(kInvalid, "both down and up"));
  EXPECT_THAT(Explain(pair_ + "paths_down: 2"), FailsWith(kInvalid, "2 paths"));
  EXPECT_THAT(Explain(pair_ + pair_ + "service_down: true"),
              FailsWith(kInvalid, "single route"));
  EXPECT_THAT(Explain(pair_ + "leak: nan"), FailsWith(kInvalid, "leak"));
}

TEST_F(Analysis, NamesTheReservationsThatMaintenanceWouldHurt) {
  for (const std::string booking :
       {R"(id: "gold" route { availability: 0.95 )",
        R"(id: "tin" route { min_paths: 2 availability: 0.5 )"}) {
    Value(client_.Reserve(Proto{R"(topology: "net" booking { )" + booking +
                                R"(source: "a" destination: "b" } })"}));
  }
  const auto response =
      Value(Explain("all_reservations: true " + x_ + "down: true }"));
  ASSERT_EQ(response.routes_size(), 2);
  EXPECT_TRUE(response.routes(0).below_target());
  EXPECT_FALSE(response.routes(1).below_target());
}

TEST_F(Analysis, ComparesARouteWithTheCeiling) {
  const v1::Connectivity found = Value(client_.Connectivity(
      "net", Proto{R"(source: "a" destination: "b" max_paths: 1)"}));
  EXPECT_TRUE(found.unavailability().exact());
  EXPECT_NEAR(found.unavailability().upper(), 0.02, 1e-15);
  EXPECT_NEAR(found.route_ratio(), 5, 1e-12);
}

TEST_F(Analysis, GivesTheCurveWithDegradedStates) {
  const v1::CapacityReliability curve =
      Value(Capacity(R"(states { link: "x" capacity: 2 probability: 0.3 })"));
  const std::vector<std::pair<double, double>> steps = {
      {5, 0.52}, {4, 0.4}, {3, 0.16}, {2, 0.1}, {1, 0.02}};
  ASSERT_EQ(curve.points_size(), steps.size());
  for (int i = 0; i < curve.points_size(); ++i) {
    EXPECT_EQ(curve.points(i).demand(), steps[i].first);
    EXPECT_NEAR(curve.points(i).unavailability().upper(), steps[i].second,
                1e-14);
  }
  EXPECT_THAT(
      Value(Capacity("demand: 5 method: CAPACITY_METHOD_COMPOSITE_PATHS"))
          .success_sets(0)
          .links(),
      testing::ElementsAre("x", "y"));
  EXPECT_THAT(Capacity(R"(states { link: "x" capacity: 2 probability: 0.95 })"),
              FailsWith(kInvalid, "sum to"));
  EXPECT_THAT(Capacity("demand: 0"), FailsWith(kInvalid, "above 0"));
}

TEST(AnalysisCommands, RunOnTheSample) {
  const std::string sample = SourcePath("docs/examples/utility.json");
  EXPECT_THAT(
      RunNines({"explain", sample, "Madrid", "Huelva", "--service", "down"})
          .out,
      testing::ContainsRegex("Importance\n +link SEV-HUE"));
  EXPECT_THAT(
      RunNines({"explain", sample, "--to", "Madrid", "--down-link", "SEV-HUE"})
          .out,
      testing::ContainsRegex("Huelva to Madrid[^\n]*down\n"));
  EXPECT_THAT(RunNines({"connectivity", sample, "Madrid", "Sevilla"}).out,
              HasSubstr("exact"));
  EXPECT_THAT(RunNines({"capacity", sample, "Madrid", "Huelva", "--demand", "1",
                        "--state", "SEV-HUE=0.5:50%"})
                  .out,
              HasSubstr("49.9"));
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
