// Plans, through a real server.
#include "service/server/dispatch/job_kinds.h"
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

TEST_F(DesignJobs, APlanIsItsRoutesAndTheirSinglePoints) {
  const v1::Plan plan =
      Run("plan { concentrators: ['Madrid', 'Bilbao'] }").plan();
  ASSERT_EQ(plan.routes_size(), 20);
  double sum = 0;
  for (const v1::Route& route : plan.routes()) {
    EXPECT_DOUBLE_EQ(
        route.unavailability(),
        std::min(Value(client_.Route("net", route.source(), "Madrid"))
                     .unavailability(),
                 Value(client_.Route("net", route.source(), "Bilbao"))
                     .unavailability()));
    sum += route.unavailability();
  }
  EXPECT_DOUBLE_EQ(plan.mean_unavailability(), sum / 20);
  EXPECT_EQ(plan.proven_count(), 20);
  const v1::SinglePointOfFailure& worst = plan.single_points_of_failure(0);
  EXPECT_EQ(worst.element().id(), "SEV-HUE");
  EXPECT_EQ(plan.routes(worst.routes(0)).unavailability(),
            plan.worst_unavailability());
  EXPECT_GT(Run("plan { concentrators: ['Madrid', 'Bilbao'] route { search { "
                "method: METHOD_FEWEST_HOPS } } }")
                .plan()
                .mean_unavailability(),
            plan.mean_unavailability());
}

TEST_F(DesignJobs, EachDemandHasItsOwnTarget) {
  const v1::Plan plan = Run(R"(plan { route { availability: 0.9 }
      demands { source: "Huelva" destination: "León" }
      demands { source: "Huelva" destination: "León" availability: 0.99999 } })")
                            .plan();
  EXPECT_EQ(plan.routes(0).paths_size(), 1);
  EXPECT_EQ(plan.routes(1).outcome(), v1::OUTCOME_INFEASIBLE);
  EXPECT_EQ(plan.met_count(), 1);
  EXPECT_THAT(Start("plan { demands { source: 'León' destination: 'León' } }"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "demand 1"));
}

TEST_F(DesignJobs, APlansPartsJoinToTheWhole) {
  struct Nothing : Bookings {
    absl::StatusOr<Booked> BookedFor(const Snapshot& /*snapshot*/,
                                     RouteSpecs /*specs*/) override {
      return Booked();
    }
  } nothing;
  v1::Topology topology = SampleTopology();
  for (const v1::Link& link : topology.links()) {
    v1::Demand& demand = *topology.add_demands();
    demand.set_source(link.source());
    demand.set_target(link.target());
  }
  const SnapshotPtr snapshot =
      Value(Snapshot::Create(topology, Snapshot::Use::kOneRequest));
  for (const char* plan : {"plan { concentrators: ['Madrid', 'Bilbao'] }",
                           "plan { topology_demands: true }"}) {
    const v1::JobSpec spec = Proto{plan};
    const auto in_parts = [&](size_t count) {
      std::vector<v1::JobResult> parts(count);
      for (size_t i = 0; i < count; ++i)
        parts[i] = Value(Value(
            PlanJob().prepare({*snapshot, spec, nothing, {i, count}}))({}));
      v1::Plan whole = PlanJob().join(parts).plan();
      whole.clear_compute_seconds();
      for (v1::Route& route : *whole.mutable_routes())
        route.clear_compute_seconds();
      return whole;
    };
    EXPECT_GE(in_parts(1).routes_size(), 20);
    EXPECT_THAT(in_parts(7), EqualsProto(in_parts(1)));
  }
}

}  // namespace
}  // namespace nines::test
