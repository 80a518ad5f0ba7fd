// What can be asked about a plan: its analyses, its table and its map.
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;
constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

class PlanCalls : public ServiceTest {
 protected:
  PlanCalls() {
    Put(client_, "net", SampleTopology());
    plan_ =
        Value(Value(client_.Start(Proto{net_ + "plan { " + spec_ + " }"}, "p"))
                  .Wait())
            .result()
            .plan();
  }

  // The request once with the plan, and once with its routes spelt out.
  template <class Request>
  std::pair<Request, Request> BothWays(const std::string& text) {
    Request spelt = Proto{text};
    for (const v1::Route& route : plan_.routes()) {
      v1::NamedRoute& named = *spelt.add_routes();
      named.set_id(route.source() + " to " + route.destination());
      named.set_availability(route.source() == "Huelva" ? 0.9999 : 0.999);
      for (const v1::Path& path : route.paths())
        *named.add_paths()->mutable_links() = path.links();
    }
    return {Proto{text + " plan { " + spec_ + " }"}, spelt};
  }
  absl::StatusOr<v1::JobResult> Run(const std::string& task) {
    return client_.Run(Proto{net_ + task});
  }

  const std::string net_ = "topology { name: 'net' } ";
  const std::string spec_ =
      R"(route { availability: 0.999 } demands { source: "Teruel" destination: "Madrid" }
    demands { source: "Huelva" destination: "Madrid" availability: 0.9999 })";
  v1::Plan plan_;
};

TEST_F(PlanCalls, ExplainGivesWhatThePlansRoutesDo) {
  const std::string cut =
      "observations { element { kind: ELEMENT_KIND_LINK id: 'SEV-HUE' } down: "
      "true }";
  const auto [planned, spelt] = BothWays<v1::ExplainRoutesRequest>(net_ + cut);
  const auto expected = Value(client_.ExplainRoutes(spelt));
  EXPECT_EQ(expected.routes(1).unavailability(), 1);
  EXPECT_THAT(Value(client_.ExplainRoutes(planned)), EqualsProto(expected));
  EXPECT_THAT(
      Value(Run("explain { plan { " + spec_ + " } " + cut + " }")).explain(),
      EqualsProto(expected));
}

TEST_F(PlanCalls, SlaRiskTakesEachDemandsOwnPromise) {
  const auto [planned, spelt] = BothWays<v1::AssessSlaRequest>(net_);
  const auto expected = Value(client_.AssessSla(spelt));
  EXPECT_NEAR(expected.routes(1).month().allowed_minutes(), 4.38, 1e-9);
  EXPECT_THAT(Value(client_.AssessSla(planned)), EqualsProto(expected));
  EXPECT_THAT(Value(Run("sla { plan { " + spec_ + " } }")).sla(),
              EqualsProto(expected));
  EXPECT_EQ(Value(client_.ListJobs({})).jobs_size(), 1);
}

TEST_F(PlanCalls, ASimulationPlaysThePlansRoutes) {
  const auto [planned, spelt] =
      BothWays<v1::SimulationSpec>("years: 1000 seed: 3");
  const auto expected = Value(client_.Simulate("net", spelt));
  const auto found = Value(client_.Simulate("net", planned));
  ASSERT_EQ(found.demands_size(), 2);
  for (int i = 0; i < 2; ++i)
    EXPECT_THAT(found.demands(i), EqualsProto(expected.demands(i)));
}

TEST_F(PlanCalls, AreCheckedBeforeAnyRouteIsSought) {
  const std::string plan = " plan { concentrators: 'Madrid' } ";
  for (const auto& [task, why] : std::map<std::string, std::string>{
           {"explain {}", "takes a plan"},
           {"explain { all_reservations: true" + plan + "}", "takes a plan"},
           {"sla { " + net_ + plan + "}", "no topology"},
           {"explain { service_down: true" + plan + "}", "single route"},
           {"sla {" + plan + "}", "route 1: give the availability"},
           {"simulation { routes {}" + plan + "}", "just one"}}) {
    EXPECT_THAT(client_.Start(Proto{net_ + task}), FailsWith(kInvalid, why))
        << task;
  }
  EXPECT_THAT(client_.AssessSla(Proto{net_ + plan + "routes {}"}),
              FailsWith(kInvalid, "a plan goes without"));
}

TEST_F(PlanCalls, NoneAnswersForAPlanThatWasCutShort) {
  v1::ExplainRoutesRequest request;
  *request.mutable_topology() = EndlessRequest().topology();
  *request.mutable_plan()->mutable_route() = EndlessRequest().route();
  request.mutable_plan()->add_demands();
  EXPECT_TRUE(absl::IsDeadlineExceeded(
      client_
          .ExplainRoutes(request, {.timeout = std::chrono::milliseconds(500)})
          .status()));
  v1::JobSpec spec;
  spec.set_allocated_topology(request.release_topology());
  *spec.mutable_explain() = request;
  const JobHandle job = Value(client_.Start(spec));
  const v1::Job ended = Value(job.Wait([&](const v1::JobEvent& event) {
    if (event.state() == v1::JOB_STATE_RUNNING) Value(job.Cancel());
  }));
  EXPECT_EQ(ended.state(), v1::JOB_STATE_CANCELLED);
  EXPECT_FALSE(ended.has_error() || ended.result().has_explain());
  EXPECT_THAT(client_.ExportPlan(Proto{"job: '" + job.id() + "'"}),
              FailsWith(kInvalid, "without a result"));
}

TEST_F(PlanCalls, TheTableIsTheSameFromAJobOrAMessage) {
  v1::ExportPlanRequest request;
  EXPECT_THAT(client_.ExportPlan(request), FailsWith(kInvalid, "give a plan"));
  *request.mutable_plan() = plan_;
  const std::string table = Value(client_.ExportPlan(request)).content();
  EXPECT_THAT(table, HasSubstr("\r\nHuelva,Madrid,OUTCOME_INFEASIBLE,"));
  EXPECT_EQ(Value(client_.ExportPlan(Proto{"job: 'p'"})).content(), table);
  for (const int wrong : {-1, 2}) {
    request.mutable_plan()->mutable_single_points_of_failure(0)->set_routes(
        0, wrong);
    EXPECT_THAT(client_.ExportPlan(request),
                FailsWith(kInvalid, "the plan has 2 routes"));
  }
}

TEST_F(PlanCalls, TheMapOfAJobIsOnItsOwnRevision) {
  v1::DrawMapRequest request = Proto{net_};
  EXPECT_THAT(Value(client_.DrawMap(request)).content(),
              HasSubstr(R"("title":"Network")"));
  *request.mutable_plan() = plan_;
  const std::string page = Value(client_.DrawMap(request)).content();
  EXPECT_THAT(page, HasSubstr(R"("title":"Plan")"));
  Value(
      client_.PatchTopology(Proto{"name: 'net' expected_revision: 1 remove { "
                                  "kind: ELEMENT_KIND_LINK id: 'SEV-HUE' }"}));
  EXPECT_EQ(Value(client_.DrawMap(Proto{"job: 'p'"})).content(), page);
  EXPECT_THAT(client_.DrawMap(request),
              FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "SEV-HUE"));
  EXPECT_EQ(Value(client_.DrawMap(Proto{net_ + "job: 'p'"})).content(), page);
  EXPECT_THAT(
      client_.DrawMap(Proto{"job: 'p' topology { name: 'net' revision: 2 }"}),
      FailsWith(kInvalid, "revision 1"));
  request.set_job("p");
  EXPECT_THAT(client_.DrawMap(request), FailsWith(kInvalid, "at most one"));
  Value(
      Value(client_.Start(
                Proto{net_ +
                      "connectivity { source: 'León' destination: 'Madrid' }"},
                "c"))
          .Wait());
  EXPECT_THAT(client_.DrawMap(Proto{"job: 'c'"}),
              FailsWith(kInvalid, "\"connectivity\""));
  EXPECT_THAT(client_.ExportPlan(Proto{"job: 'c'"}),
              FailsWith(kInvalid, "not a plan"));
}

}  // namespace
}  // namespace nines::test
