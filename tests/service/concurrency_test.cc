// Many threads on the service's shared state, without gRPC between them, so
// that ThreadSanitizer sees every lock. Debian's gRPC is not instrumented, and
// its own synchronisation would be reported as races.
#include <linux/capability.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <thread>

#include "absl/strings/ascii.h"
#include "core/model/parallel.h"
#include "service/circuits/ledger.h"
#include "service/jobs/job_queue.h"
#include "service/routing/route_answer.h"
#include "service/server/dispatch/admission.h"
#include "service/server/dispatch/job_kinds.h"
#include "service/store/readers_gate.h"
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

TEST_F(Concurrency, ReadersLeaveConnectionsForABooking) {
  // SQLite has one, for which a booking then waits behind one reader.
  const int allowed = database_->shared() ? 8 : 1;
  std::atomic<int> inside = 0;
  std::promise<void> go;
  const std::shared_future<void> gate = go.get_future();
  const auto read = [&] {
    const AsReader reader(true);
    return database_->Read([&](Transaction& /*transaction*/) {
      ++inside;
      gate.wait();
      return absl::OkStatus();
    });
  };
  std::vector<std::jthread> readers(20);
  for (std::jthread& reader : readers)
    reader = std::jthread([&] { Check(read()); });
  Await([&] { return inside >= allowed; });
  {
    const WithPatience patience({AfterSeconds(0.05)});
    EXPECT_THAT(read(),
                FailsWith(v1::ERROR_REASON_STORE_UNAVAILABLE, "other reads"));
  }
  if (database_->shared()) {
    EXPECT_TRUE(ledger_
                    .Reserve(Proto{"topology: 'net' bookings { id: '1' route { "
                                   "source: 'Teruel' destination: 'León' } }"},
                             {})
                    .ok());
  }
  EXPECT_EQ(inside, allowed);
  go.set_value();
}

TEST(WorkerPool, AnswersEachCallOnceAndKeepsToItsPlaces) {
  std::atomic<int> refused = 0;
  std::atomic<int> ran = 0;
  std::atomic<int> running = 0;
  {
    Admission admission({3, 5, 0, std::chrono::hours(1)});
    RunWorkers(4, [&](int worker) {
      const std::string caller = absl::StrCat(worker);
      for (int i = 0; i < 500; ++i) {
        admission.Submit(*FindCall("ComputeRoute"), caller,
                         [&, caller](bool admitted) {
                           ++(admitted ? ran : refused);
                           if (!admitted) return;
                           admission.InTurn(caller, {}, [&] {
                             EXPECT_LE(++running, 6);
                             --running;
                           });
                         });
      }
    });
    Await([&] { return ran + refused == 2000; });
  }
  EXPECT_GE(ran, 8);
  EXPECT_EQ(ran + refused, 2000);
}

// Asks for places, and notes the answers: "A" granted to a, and "a" refused.
struct Askers {
  void Ask(char caller, int times = 1) {
    for (int i = 0; i < times; ++i) {
      places.Ask({caller}, [this, caller](bool granted) {
        answers += granted ? absl::ascii_toupper(caller) : caller;
      });
    }
  }
  std::string Answers() { return std::exchange(answers, ""); }

  FairShare places;
  std::string answers{};
};

TEST(WorkerPool, KeepsItsPriorityWhoeverGivesItATask) {
  std::jthread([] {
    // Both are each thread's own. With its capabilities, root would hide this.
    __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    std::array<__user_cap_data_struct, 2> none = {};
    ASSERT_EQ(syscall(SYS_capset, &header, none.data()), 0);
    const int usual = getpriority(PRIO_PROCESS, 0);
    int seen = usual + 1;
    WorkerPool pool;
    std::jthread([&] {
      setpriority(PRIO_PROCESS, 0, usual + 5);
      pool.Run([&] { seen = getpriority(PRIO_PROCESS, 0); }, [] {});
    }).join();
    pool.AwaitIdle();
    EXPECT_EQ(seen, usual);
  }).join();
}

TEST(WorkerPool, ALoneCallerFillsItAndThenSharesEqually) {
  Askers askers = {{4, 6, std::chrono::hours(1)}};
  askers.Ask('a', 11);
  EXPECT_EQ(askers.Answers(), "AAAAa");
  // A spare place, and then two in the queue at the cost of the longest.
  askers.Ask('b', 3);
  EXPECT_EQ(askers.Answers(), "Baa");
  for (int i = 0; i < 3; ++i) askers.places.Leave("a", {});
  EXPECT_EQ(askers.Answers(), "BA");
  askers.places.Leave("b", {});
  EXPECT_EQ(askers.Answers(), "B");
  // The spare places have an end too.
  for (const char caller : {'c', 'd', 'e', 'f', 'g'}) askers.Ask(caller);
  EXPECT_EQ(askers.Answers(), "CDEF");
  askers.places.Leave("a", {});
  EXPECT_EQ(askers.Answers(), "G");
}

TEST(WorkerPool, RefusesAtOnceWhatWouldWaitTooLong) {
  const std::chrono::hours slow(1);
  Askers askers = {{1, 1000, slow}};
  askers.Ask('a');
  for (int i = 0; i < 20; ++i) {
    askers.Ask('a');
    askers.places.Leave("a", slow);
  }
  EXPECT_EQ(askers.Answers(), std::string(21, 'A'));
  askers.Ask('a', 3);
  EXPECT_EQ(askers.Answers(), "aa");
  // Another's calls are judged by their own pace.
  askers.Ask('b', 100);
  EXPECT_EQ(askers.Answers(), "B");
}

TEST(WorkerPool, ASearchWaitsForItsTurnUntilItIsInterrupted) {
  Admission admission({1, 0, 0, std::chrono::hours(1)});
  int searches = 0;
  admission.InTurn("a", {}, [&] {
    const Control control = Control().Within(0.01);
    admission.InTurn("a", control,
                     [&] { searches += control.Interrupted() ? 1 : 0; });
    admission.InTurn("b", {}, [&] { ++searches; });
  });
  admission.InTurn("a", {}, [&] { ++searches; });
  EXPECT_EQ(searches, 3);
}

}  // namespace
}  // namespace nines::test
