// Several servers on one PostgreSQL.
#include <csignal>

#include "absl/strings/match.h"
#include "core/model/parallel.h"
#include "service/store/sql.h"
#include "tests/service/store/replicas_test.h"
#include "tests/support/drills.h"
#include "tests/support/probes.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using Replicas = ReplicasTest;

TEST_F(Replicas, EachSeesAChangeAsSoonAsItIsAcknowledged) {
  Start(2);
  const std::array clients = {On(0), On(1)};
  for (uint32_t round = 1; round <= 40; ++round) {
    Put(clients[round % 2], "net", ToTopology(Draw({{"ab", round / 100.0}})));
    EXPECT_EQ(Value(clients[1 - round % 2].Route("net", "n0", "n1")).revision(),
              round);
  }
  std::vector<uint32_t> watched;
  EXPECT_THAT(clients[0].WatchTopology(
                  Proto{"name: 'net'"},
                  [&](const v1::TopologyInfo& info) {
                    watched.push_back(info.revision());
                    if (watched.size() == 1)
                      Put(clients[1], "net", SampleTopology());
                    if (watched.size() == 2)
                      Value(clients[1].DeleteTopology(Proto{"name: 'net'"}));
                    return true;
                  }),
              FailsWith(v1::ERROR_REASON_NOT_FOUND, "net"));
  EXPECT_THAT(watched, testing::ElementsAre(40, 41));
  EXPECT_THAT(clients[0].Route("net", "n0", "n1"),
              FailsWith(v1::ERROR_REASON_NOT_FOUND, "net"));
}

TEST_F(Replicas, AFollowerOfReservationsMissesNothingWhenItsServerDies) {
  Start(3);
  Put(On(2), "net", ToTopology(Draw({{"ab", 0.1}})));
  Value(
      On(2).Reserve(Proto{"topology: 'net' booking { id: 'c' route { source: "
                          "'n0' destination: 'n1' } }"}));
  int revision = 0;
  const auto toggle = [&] {
    ++revision;
    Value(On(2).PatchTopology(
        Proto{absl::StrCat("name: 'net' expected_revision: ", revision,
                           revision % 2 == 1 ? " mark_down" : " mark_up",
                           " { kind: ELEMENT_KIND_LINK id: 'l0' }")}));
  };
  toggle();
  // Only the first is there to begin with, and only the second at the end.
  const std::string second = servers_[1]->address();
  servers_[1].reset();
  std::vector<uint32_t> heard;
  Check(
      Client(servers_[0]->address() + "," + second)
          .FollowReservations(Proto{"topology: 'net'"}, [&](const auto& event) {
            heard.push_back(event.revision());
            if (heard.size() == 2) {
              servers_[0].reset();
              toggle();
              servers_[1] = std::make_unique<ServerProcess>(store_, second);
            }
            toggle();
            return heard.size() < 5;
          }));
  EXPECT_THAT(heard, testing::ElementsAre(2, 3, 4, 5, 6));
}

TEST_F(Replicas, RivalsNeverOverbookNorShareARevision) {
  Start(3);
  Put(On(0), "net", SampleTopology());
  std::atomic<int> booked = 0;
  RunWorkers(9, [&](int worker) {
    const Client client = On(worker % 3);
    for (int i = 0; i < 8; ++i) {
      v1::Topology changed = SampleTopology();
      changed.mutable_links(0)->set_cost(100 * worker + i + 100);
      if (worker < 3) Put(client, "net", changed);
      // Huelva's one link holds 16.
      const Proto request = {
          absl::StrCat("topology: 'net' booking { id: '", worker, "-", i,
                       "' route { source: 'Huelva' destination: 'León' "
                       "max_paths: 1 bandwidth: 1 } }")};
      booked += Value(client.Reserve(request)).has_create_time() ? 1 : 0;
    }
  });
  EXPECT_EQ(booked, 16);
  EXPECT_EQ(Value(On(1).Route("net", "Huelva", "León")).revision(), 25);
}

TEST_F(Replicas, ShareALargePlanAndGiveTheSameAnswerAsOne) {
  Start(3);
  Random random(3);
  const v1::Topology topology = ToTopology(RandomBackbone(random, 1300));
  const Proto spec = {"topology { name: 'net' } plan { concentrators: 'n5' }"};
  const auto plan_on = [&](const Client& client) {
    Put(client, "net", topology);
    const v1::Job job = Value(Value(client.Start(spec)).Wait());
    EXPECT_EQ(job.progress().work_done(), 1299);
    EXPECT_EQ(job.progress().work_total(), 1299);
    v1::Plan plan = job.result().plan();
    EXPECT_NEAR(job.progress().best() / plan.mean_unavailability(), 1, 1e-9);
    plan.clear_compute_seconds();
    for (v1::Route& route : *plan.mutable_routes())
      route.clear_compute_seconds();
    return plan.SerializeAsString();
  };
  const auto alone = Value(Server::Start({.jobs = {.yielding = false}}));
  EXPECT_TRUE(plan_on(On(0)) == plan_on(Client(alone->ConnectInProcess({}))));
  EXPECT_GE(std::ranges::count_if(servers_,
                                  [](const auto& server) {
                                    return absl::StrContains(server->err(),
                                                             "/6\"");
                                  }),
            2);
}

TEST_F(Replicas, ACancelledPlanKeepsWhatItsPartsHad) {
  Start(2);
  v1::JobSpec spec = EndlessJob();
  *spec.mutable_plan() = Proto{
      "concentrators: 'n5' route { max_paths: 8 search { max_work: 300000 } }"};
  const JobHandle job = Value(On(0).Start(spec));
  const v1::Job ended = Value(job.Wait([&](const v1::JobEvent& event) {
    if (event.work_done() > 0) Value(On(1).Job(job.id()).Cancel());
  }));
  EXPECT_EQ(ended.state(), v1::JOB_STATE_CANCELLED);
  EXPECT_EQ(ended.result().plan().demand_count(), 899);
  EXPECT_THAT(ended.result().plan().routes_size(),
              testing::AllOf(testing::Gt(0), testing::Lt(899)));
}

TEST_F(Replicas, AFrozenOneLosesItsJobAndCannotOverwriteTheResult) {
  Start(2, {"--lease-seconds", "1"});
  Value(On(0).Start(EndlessJob(), "j"));
  const auto runs = [&](size_t i) {
    return absl::StrContains(servers_[i]->err(), "part begins");
  };
  Await([&] {
    return (runs(0) || runs(1)) && On(0).Job("j").Get()->progress().has_best();
  });
  const size_t frozen = runs(0) ? 0 : 1;
  servers_[frozen]->Signal(SIGSTOP);
  const JobHandle job = On(1 - frozen).Job("j");
  Await([&] { return job.Get()->attempts() >= 2; });
  const v1::Job ended = Value(job.Cancel());
  servers_[frozen]->Signal(SIGCONT);
  servers_[frozen]->AwaitLine("part stops");
  servers_[frozen]->Signal(SIGTERM);
  EXPECT_EQ(servers_[frozen]->Wait(), 0);
  EXPECT_THAT(Value(job.Get()), EqualsProto(ended));
}

TEST_F(Replicas, TheSdkTakesThemInTurnAndFailsOver) {
  Start(2, {"--metrics-listen", "0"});
  const Client client(servers_[0]->address() + ", " + servers_[1]->address(),
                      {.retry = {.max_attempts = 1}});
  for (int i = 0; i < 200; ++i) Value(client.GetServerInfo({}));
  for (const auto& server : servers_)
    EXPECT_GT(Metric(server->AwaitLine("metrics on "),
                     R"(nines_calls_total{call="GetServerInfo",code="OK"})"),
              20);
  servers_[0].reset();
  for (int i = 0; i < 10; ++i) {
    EXPECT_TRUE(client.GetServerInfo({}).ok());
    EXPECT_TRUE(client.AsyncGetServerInfo({}).get().ok());
  }
}

TEST_F(Replicas, AnOlderOneStandsBackFromAMigratedStore) {
  const std::string store = NewStore(scratch_);
  const ServerProcess older(store);
  Put(Client(older.address()), "net", SampleTopology());
  Check(Value(OpenStore(store))->Write([](Transaction& transaction) {
    return transaction.Execute("UPDATE nines_format SET version = version + 1");
  }));
  EXPECT_THAT(Client(older.address()).DeleteTopology(Proto{"name: 'net'"}),
              FailsWith(v1::ERROR_REASON_STORE_TOO_NEW, "newer"));
  Await([&] { return !Serving(older.address()); });
}

TEST_F(Replicas, HealthFollowsTheStore) {
  const PrivatePostgres postgres;
  const auto server = Value(Server::Start(
      {.listen = "0", .store = postgres.store(), .metrics_listen = "0"}));
  const Client client(server->address(), {.retry = {.max_attempts = 1}});
  Put(client, "net", SampleTopology());
  postgres.Halt();
  Await([&] { return !Serving(server->address()); });
  EXPECT_TRUE(Serving(server->address(), "liveness"));
  EXPECT_EQ(Metric(server->metrics_address(), "nines_store_up"), 0);
  EXPECT_THAT(client.Route("net", "Madrid", "León"),
              FailsWith(v1::ERROR_REASON_STORE_UNAVAILABLE, "store"));
  postgres.Restart();
  Await([&] { return Serving(server->address(), "nines.v1.NinesService"); });
  EXPECT_TRUE(client.Route("net", "Madrid", "León").ok());
  postgres.Freeze();
  Await([&] { return !Serving(server->address()); });
  postgres.Restart();
  Await([&] { return Serving(server->address()); });
}

TEST_F(Replicas, LoseNothingToAKillAndARestartOfPostgres) {
  const ReplicaReport report = RunReplicaDrill(100, 1);
  EXPECT_GT(report.bookings.booked, 50);
  EXPECT_EQ(report.bookings.lost + report.bookings.resurrected, 0);
  EXPECT_EQ(report.bookings.overbooked, 0);
  EXPECT_EQ(report.bookings.misrecorded, 0);
  EXPECT_EQ(report.failed_calls, 0);
  EXPECT_GE(report.parts_taken_over, 1);
  EXPECT_EQ(report.jobs, 6);
  EXPECT_EQ(report.jobs_finished_once, 6);
}

}  // namespace
}  // namespace nines::test
