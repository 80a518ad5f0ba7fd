#include <numbers>

#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

class RoutingCalls : public ServiceTest {
 protected:
  RoutingCalls() { Put(client_, "net", SampleTopology()); }

  absl::StatusOr<v1::Route> Route(const std::string& spec) {
    return client_.ComputeRoute(
        Proto{"topology { name: 'net' } route { " + spec + " }"});
  }
  absl::StatusOr<v1::Route> Evaluate(const std::string& paths) {
    return client_.EvaluateRoute(Proto{"topology { name: 'net' } " + paths});
  }
  // "REASON id id ...".
  std::string WhyNot(const std::string& spec) {
    const v1::Route route = Value(Route(spec));
    EXPECT_EQ(route.outcome(), v1::OUTCOME_INFEASIBLE) << spec;
    std::string why =
        v1::ShortfallReason_Name(route.shortfall().reason()).substr(17);
    for (const v1::Element& element : route.shortfall().elements())
      why += " " + element.id();
    return why;
  }
};

TEST_F(RoutingCalls, TakesTheFewestPathsThatReachTheTarget) {
  EXPECT_EQ(Value(client_.Route("net", "Madrid", "Sevilla", 0.99)).paths_size(),
            1);
  const v1::Route route =
      Value(client_.Route("net", "madrid", "SEVILLA", 0.9999));
  EXPECT_EQ(route.outcome(), v1::OUTCOME_MET);
  ASSERT_EQ(route.paths_size(), 2);
  EXPECT_TRUE(route.proven_optimal() && route.proven_fewest_paths());
  EXPECT_EQ(route.paths(1).nodes(0), "Madrid");
  EXPECT_GT(route.compute_seconds(), 0);

  v1::EvaluateRouteRequest again = Proto{"topology { name: 'net' }"};
  again.add_paths()->mutable_links()->Add(route.paths(0).links().begin(),
                                          route.paths(0).links().end());
  again.add_paths()->mutable_links()->Add(route.paths(1).links().rbegin(),
                                          route.paths(1).links().rend());
  EXPECT_DOUBLE_EQ(Value(client_.EvaluateRoute(again)).unavailability(),
                   route.unavailability());
}

TEST_F(RoutingCalls, AMissedTargetGivesTheBestRouteAndItsRisks) {
  const v1::Route route =
      Value(client_.Route("net", "Huelva", "Madrid", 0.9999));
  EXPECT_EQ(route.outcome(), v1::OUTCOME_INFEASIBLE);
  EXPECT_EQ(route.shortfall().reason(), v1::SHORTFALL_REASON_AVAILABILITY);
  EXPECT_EQ(route.unavailability(),
            Value(client_.Route("net", "Huelva", "Madrid")).unavailability());
  EXPECT_EQ(route.limiting_risks(0).element().id(), "SEV-HUE");
  EXPECT_THAT(route.shared_risks(0).paths(), ElementsAre(0, 1));
}

TEST_F(RoutingCalls, EachCauseOfANoHasItsReason) {
  const std::string spur = "source: 'Huelva' destination: 'Córdoba' ";
  EXPECT_EQ(WhyNot(spur + "exclude { kind: ELEMENT_KIND_NODE id: 'Sevilla' }"),
            "EXCLUSIONS Sevilla");
  EXPECT_EQ(WhyNot(spur + "disjoint { links: true }"), "DISJOINTNESS SEV-HUE");
  EXPECT_EQ(WhyNot(spur + "max_hops: 1"), "HOPS SEV-HUE COR-SEV");
  EXPECT_EQ(WhyNot(spur + "max_length_km: 200"), "LENGTH SEV-HUE COR-SEV");
  EXPECT_EQ(WhyNot(spur + "max_delay_ms: 1"), "DELAY SEV-HUE COR-SEV");
  EXPECT_EQ(
      WhyNot(spur + "min_paths: 2 max_delay_difference_ms: 0.001 max_hops: 5"),
      "DELAY_DIFFERENCE");
  EXPECT_EQ(WhyNot(spur + "disjoint { links: true } fixed_paths { links: "
                          "['SEV-HUE', 'COR-SEV'] }"),
            "DISJOINTNESS SEV-HUE");
  EXPECT_EQ(WhyNot("source: 'Huelva' destination: 'Sevilla' min_paths: 2"),
            "TOO_FEW_PATHS");
  EXPECT_EQ(WhyNot("source: 'Madrid' destination: 'Toledo' via: 'Huelva'"),
            "VIA Huelva");
  EXPECT_EQ(
      WhyNot(
          "source: 'Barcelona' destination: 'Madrid' disjoint { srlgs: true }"),
      "DISJOINTNESS llobregat-duct");

  v1::Topology cut = SampleTopology();
  for (v1::Link& link : *cut.mutable_links())
    link.set_down(link.id() == "SEV-HUE");
  Put(client_, "net", cut);
  EXPECT_EQ(WhyNot(spur), "NOT_CONNECTED SEV-HUE");
}

TEST_F(RoutingCalls, RefusesBadRequestsAndGoesOn) {
  const auto bad = v1::ERROR_REASON_INVALID_REQUEST;
  const std::string ends = "source: 'Madrid' destination: 'Sevilla' ";
  EXPECT_THAT(
      client_.Route("net", "Madird", "Sevilla"),
      FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "did you mean \"Madrid\""));
  EXPECT_THAT(client_.Route("net", "Madrid", std::string(100'000, '\x1b')),
              FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "\\x1b..."));
  EXPECT_THAT(client_.Route("net", "Madrid", "Madrid"),
              FailsWith(bad, "the same node"));
  EXPECT_THAT(Route(ends + "availability: nan"), FailsWith(bad, "NaN"));
  EXPECT_THAT(Route(ends + "availability: 1.5"), FailsWith(bad, "from 0 to 1"));
  EXPECT_THAT(Route(ends + "availability: 0"), FailsWith(bad, "above 0"));
  EXPECT_THAT(Route(ends + "max_paths: 0"), FailsWith(bad, "from 1 to 8"));
  EXPECT_THAT(Route(ends + "max_paths: 9"), FailsWith(bad, "from 1 to 8"));
  EXPECT_THAT(Route(ends + "max_delay_ms: -1"), FailsWith(bad, "max_delay_ms"));
  EXPECT_THAT(Route(ends + "via: 'Madrid'"), FailsWith(bad, "twice"));
  EXPECT_THAT(Route(ends + "fixed_paths { links: 'MAD-TOL' }"),
              FailsWith(bad, "must end at"));
  EXPECT_THAT(Route(ends + "max_hops: 4 search { method: METHOD_TRA }"),
              FailsWith(bad, "only the exact"));
  EXPECT_THAT(Evaluate(""), FailsWith(bad, "1 to 8 paths"));
  EXPECT_THAT(Evaluate("paths { links: ['MAD-TOL', 'SEV-HUE'] }"),
              FailsWith(bad, "does not continue"));
  EXPECT_THAT(Evaluate("paths { links: ['MAD-TOL', 'MAD-TOL'] }"),
              FailsWith(bad, "twice"));
  EXPECT_THAT(Evaluate("paths { links: 'MAD-TOL' } paths { links: 'SEV-HUE' }"),
              FailsWith(bad, "path 2"));
  EXPECT_EQ(Value(Route(ends)).outcome(), v1::OUTCOME_MET);
}

TEST_F(RoutingCalls, SaysWhenFiguresAreAssumed) {
  const v1::Route route = Value(client_.ComputeRoute(Proto{R"(
    topology { inline_topology {
      nodes { id: "a" label: "Twin" latitude: 0 longitude: 0 }
      nodes { id: "b" label: "Pole" latitude: 90 longitude: 0 }
      links { id: "l" source: "a" target: "b" } } }
    route { source: "a" destination: "Pole" })"}));
  const double km = 6371.0088 * std::numbers::pi / 2;
  EXPECT_NEAR(route.paths(0).length_km(), km, 1e-6);
  EXPECT_NEAR(route.unavailability(), 12 / (8760 / (3 * km / 1000) + 12),
              1e-14);
  EXPECT_THAT(route.paths(0).node_labels(), ElementsAre("Twin", "Pole"));
  EXPECT_THAT(route.warnings(), Contains(HasSubstr("3 cuts per 1,000 km")));
  EXPECT_THAT(route.warnings(), Contains(HasSubstr("2 nodes")));
}

TEST_F(RoutingCalls, ARepeatedLabelListsItsNodes) {
  Put(client_, "twins",
      Proto{"nodes { id: 'a' label: 'X' } nodes { id: 'b' label: 'X' }"});
  EXPECT_THAT(client_.Route("twins", "X", "b"),
              FailsWith(v1::ERROR_REASON_AMBIGUOUS_NAME, "\"a\", \"b\""));
}

TEST_F(RoutingCalls, AStreamAnswersEveryRequestInOrder) {
  std::vector<v1::Route> routes;
  Check(client_.ComputeRoutes(Proto{R"(topology { name: "net" }
    routes { source: "Madrid" destination: "Bilbao" }
    routes { source: "Madrid" destination: "Lisboa" }
    routes { source: "León" destination: "Murcia" })"},
                              [&](const v1::Route& route) {
                                routes.push_back(route);
                                return true;
                              }));
  ASSERT_EQ(routes.size(), 3);
  EXPECT_EQ(routes[0].destination(), "Bilbao");
  EXPECT_EQ(routes[1].error().reason(), v1::ERROR_REASON_UNKNOWN_ELEMENT);
  EXPECT_EQ(routes[2].outcome(), v1::OUTCOME_MET);
}

TEST_F(RoutingCalls, ALimitOnTimeKeepsTheBestRouteSoFar) {
  v1::ComputeRouteRequest request = EndlessRequest();
  const v1::Route by_deadline = Value(
      client_.ComputeRoute(request, {.timeout = std::chrono::seconds(2)}));
  EXPECT_GE(by_deadline.paths_size(), 2);
  EXPECT_FALSE(by_deadline.proven_optimal());
  request.mutable_route()->mutable_search()->set_max_seconds(0.05);
  EXPECT_FALSE(Value(client_.ComputeRoute(request)).proven_optimal());
}

class Workloads : public ServiceTest,
                  public testing::WithParamInterface<std::string> {};

TEST_P(Workloads, EveryRequestIsProvenAndNoWorseThanListed) {
  SKIP_WITHOUT_SHARED("workloads");
  const Workload workload = LoadWorkload(GetParam());
  Put(client_, "net", workload.topology);
  ASSERT_GE(workload.requests.size(), 50);
  for (const WorkloadRequest& request : workload.requests) {
    SCOPED_TRACE(request.source + " " + request.destination);
    const v1::Route route =
        Value(client_.Route("net", request.source, request.destination));
    EXPECT_TRUE(route.proven_optimal());
    EXPECT_LE(route.unavailability(), request.best_known * (1 + 1e-6));
    EXPECT_GE(route.unavailability(),
              request.proven ? request.best_known * (1 - 1e-6) : 0);
    v1::EvaluateRouteRequest given = Proto{"topology { name: 'net' }"};
    for (const v1::Path& path : route.paths())
      *given.add_paths()->mutable_links() = path.links();
    const v1::Route evaluated = Value(client_.EvaluateRoute(given));
    EXPECT_DOUBLE_EQ(evaluated.unavailability(), route.unavailability());
    EXPECT_THAT(
        (std::vector{evaluated.source(), evaluated.destination()}),
        testing::UnorderedElementsAre(request.source, request.destination));
  }
}

INSTANTIATE_TEST_SUITE_P(Shared, Workloads, testing::ValuesIn(WorkloadNames()));

TEST_F(RoutingCalls, RefuseAnEnumValueFromANewerClient) {
  Put(client_, "sample", SampleTopology());
  const std::string ends = "source: 'Madrid' destination: 'León' ";
  for (const std::string& task :
       {"route { " + ends + "objective: 99 }",
        "route { " + ends + "search { method: 99 } }",
        "capacity { " + ends + "method: 99 }",
        std::string("spine { on_availability: 0.9 method: 99 }"),
        std::string("spine { on_availability: 0.9 objective: 99 }"),
        std::string("spine { on_availability: 0.9 backup: 99 }")}) {
    EXPECT_THAT(client_.Start(Proto{"topology { name: 'sample' } " + task}),
                FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "does not know"))
        << task;
  }
  EXPECT_THAT(
      client_.ExportTopology(Proto{"topology { name: 'sample' } format: 99"}),
      FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "does not know"));
}

}  // namespace
}  // namespace nines::test
