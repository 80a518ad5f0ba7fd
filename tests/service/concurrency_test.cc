// Many threads on the service's shared state, without gRPC between them, so
// that ThreadSanitizer sees every lock. Debian's gRPC is not instrumented, and
// its own synchronisation would be reported as races.
#include <atomic>
#include <thread>

#include "core/model/parallel.h"
#include "service/circuits/ledger.h"
#include "service/jobs/job_queue.h"
#include "service/routing/route_answer.h"
#include "service/server/dispatch/job_kinds.h"
#include "service/server/dispatch/worker_pool.h"
#include "service/topology/patch.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

class Concurrency : public testing::Test {
 protected:
  Concurrency() { Value(ledger_.Replace("net", SampleTopology(), {}, false)); }

  const Scratch scratch_;
  const std::unique_ptr<Database> database_ =
      Value(OpenStore(NewStore(scratch_)));
  Catalog catalog_{*database_};
  Ledger ledger_{*database_, catalog_};
};

TEST_F(Concurrency, BookingsPatchesAndRoutesNeverOverbook) {
  std::atomic<int> booked = 0;
  std::atomic<uint32_t> watched = 0;
  std::vector<uint32_t> seen;
  std::jthread watcher([&](const std::stop_token& stop) {
    Check(catalog_.Watch("net", 1, stop, [&](const v1::TopologyInfo& info) {
      seen.push_back(info.revision());
      EXPECT_GT(info.revision(), watched.exchange(info.revision()));
      return true;
    }));
  });
  // Huelva's one link holds 16.
  RunWorkers(6, [&](int worker) {
    for (int i = 0; i < 10; ++i) {
      const SnapshotPtr snapshot = Value(catalog_.Get("net"));
      if (worker == 0) {
        const v1::PatchTopologyRequest patch =
            Proto{absl::StrCat("links { id: 'MAD-TOL' cost: ", i, " }")};
        Value(ledger_.Replace("net", Value(ApplyPatch(*snapshot, patch)),
                              snapshot->revision(), false));
        continue;
      }
      const std::string id = absl::StrCat(worker, "-", i);
      const std::string route =
          "source: 'Huelva' destination: 'León' max_paths: 1 bandwidth: 1";
      EXPECT_EQ(AnswerOrRefuse(*snapshot, Proto{route}, {}, {}).revision(),
                snapshot->revision());
      const Proto request = {absl::StrCat("topology: 'net' bookings { id: '",
                                          id, "' route { ", route, " } }")};
      if (!Value(ledger_.Reserve(request, {})).booked()) continue;
      ++booked;
      EXPECT_TRUE(Value(ledger_.Reroute("net", id, {})).rerouted());
    }
  });
  EXPECT_EQ(booked, 16);
  EXPECT_EQ(Value(ledger_.List(Proto{"topology: 'net'"})).reservations_size(),
            16);
  // The store keeps ten revisions, so even a slow watcher misses no patch.
  Await([&] { return watched >= 11; });
  watcher.request_stop();
  watcher.join();
  EXPECT_THAT(seen, testing::ElementsAre(2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
}

TEST_F(Concurrency, OneIdIsBookedOnceHoweverManyAsk) {
  const Proto request = {
      "topology: 'net' bookings { id: '1' route { source: 'Teruel' "
      "destination: 'León' bandwidth: 1 } }"};
  std::array<v1::ReserveBatchResponse, 6> replies;
  RunWorkers(6, [&](int worker) {
    replies[worker] = Value(ledger_.Reserve(request, {}));
  });
  for (const auto& reply : replies) EXPECT_THAT(reply, EqualsProto(replies[0]));
  EXPECT_TRUE(replies[0].booked());
}

TEST_F(Concurrency, JobsAreStartedWatchedAndCancelledAtOnce) {
  JobQueue jobs(*database_, catalog_, ledger_, AllJobKinds(),
                {.max_running = 3, .yielding = false});
  Check(jobs.Open());
  const std::array tasks = {
      "plan { concentrators: 'Madrid' }",
      "spine { on_availability: 0.99999 method: SPINE_METHOD_ALL_TREES }",
      "spine { on_availability: 0.99999 objective: SPINE_OBJECTIVE_PAIR "
      "seconds: 2 }"};
  RunWorkers(6, [&](int worker) {
    const int task = worker / 2;  // Two callers for each.
    const std::string id = absl::StrCat(task);
    Value(jobs.Start(
        Proto{absl::StrCat("id: '", id, "' spec { topology { name: 'net' } ",
                           tasks[task], " }")}));
    uint32_t last = 0;
    EXPECT_TRUE(Value(jobs.Watch(id, 0, {}, [&](const v1::JobEvent& event) {
      EXPECT_EQ(event.sequence(), ++last);
      if (task > 0 && event.has_best()) Value(jobs.Cancel(id, {}));
      return true;
    })));
    EXPECT_EQ(last, Value(jobs.Get(id)).progress().sequence());
    EXPECT_NE(Value(jobs.Get(id)).result().answer_case(),
              v1::JobResult::ANSWER_NOT_SET);
  });
  EXPECT_EQ(Value(jobs.List({})).jobs_size(), 3);
}

TEST(WorkerPool, RunsEachTaskThatItAdmitsOnce) {
  std::atomic<int> admitted = 0;
  std::atomic<int> ran = 0;
  {
    WorkerPool pool(3, 5);
    RunWorkers(4, [&](int) {
      for (int i = 0; i < 500; ++i)
        admitted += pool.Submit([&] { ++ran; }) ? 1 : 0;
    });
  }
  EXPECT_GE(admitted, 8);
  EXPECT_EQ(ran, admitted);
}

TEST(WorkerPool, RefusesAtOnceWhatWouldWaitTooLong) {
  WorkerPool pool(1, 1000, std::chrono::microseconds(100));
  for (int slow = 0; slow < 20; ++slow) {
    EXPECT_TRUE(pool.Submit(
        [] { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }));
    while (pool.waiting() > 0) std::this_thread::yield();
  }
  std::promise<void> go;
  EXPECT_TRUE(pool.Submit([gate = go.get_future().share()] { gate.wait(); }));
  int admitted = 0;
  for (int i = 0; i < 100; ++i) admitted += pool.Submit([] {}) ? 1 : 0;
  EXPECT_LE(admitted, 1);
  go.set_value();
}

}  // namespace
}  // namespace nines::test
