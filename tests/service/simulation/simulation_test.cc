// Simulations, through a real server.
#include "tests/support/subject_fixtures.h"

namespace nines::test {
namespace {

TEST_F(Risks, ACancelledSimulationKeepsItsBatches) {
  const JobHandle job = Value(client_.Start(Proto{
      R"(topology { name: "trunk" } simulation { routes { paths { links: "L-CB" } } years: 1e10 })"}));
  const v1::Job ended = Value(job.Wait([&](const v1::JobEvent& event) {
    if (event.work_done() >= 2) Value(job.Cancel());
  }));
  EXPECT_EQ(ended.state(), v1::JOB_STATE_CANCELLED);
  EXPECT_LT(ended.result().simulation().years(), 1e10);
  EXPECT_NEAR(ended.result().simulation().demands(0).unavailability().mean(),
              0.005, 1e-4);
}

}  // namespace
}  // namespace nines::test
