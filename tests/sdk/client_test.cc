#include "nines/client.h"

#include <cstdlib>
#include <thread>

#include "nines/mock_connection.h"
#include "tests/sdk/fake_server.h"
#include "tests/support/probes.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using std::chrono::milliseconds;

// Fails every call with one code.
class FailingServer : public FakeServer {
 public:
  explicit FailingServer(grpc::StatusCode code) {
    Answer({{static_cast<absl::StatusCode>(code), "as planned"}});
  }
  Client Connect(RetryPolicy retry = {3, milliseconds(1),
                                      milliseconds(4)}) const {
    return Client(address(), {.retry = retry});
  }
};

TEST(Client, RepeatsOnlyWhatIsSafeToRepeat) {
  FailingServer server(grpc::UNAVAILABLE);
  const Client client = server.Connect();
  EXPECT_TRUE(absl::IsUnavailable(client.ComputeRoute({}).status()));
  EXPECT_EQ(server.TakeCount(), 3);
  EXPECT_TRUE(absl::IsUnavailable(client.AsyncComputeRoute({}).get().status()));
  EXPECT_EQ(server.TakeCount(), 3);
  EXPECT_TRUE(absl::IsUnavailable(
      client.ComputeRoutes({}, [](const v1::Route&) { return true; })));
  EXPECT_EQ(server.TakeCount(), 3);
  server.keeps_keys = false;
  EXPECT_TRUE(absl::IsUnavailable(client.DeleteTopology({}).status()));
  EXPECT_EQ(server.TakeCount(), 1);
}

TEST(Client, DoesNotRepeatARefusalOrWaitPastTheDeadline) {
  FailingServer refusing(grpc::INVALID_ARGUMENT);
  EXPECT_EQ(refusing.Connect().ComputeRoute({}).status().message(),
            "as planned");
  EXPECT_EQ(refusing.TakeCount(), 1);

  FailingServer absent(grpc::UNAVAILABLE);
  const Client patient =
      absent.Connect({9, std::chrono::hours(1), std::chrono::hours(1)});
  EXPECT_FALSE(
      patient.ComputeRoute({}, {.timeout = std::chrono::minutes(1)}).ok());
  EXPECT_EQ(absent.TakeCount(), 1);
}

// gRPC's own poller, which runs every five seconds, is off here. So a client
// that leaves reconnecting to it never reconnects.
class Reconnection : public testing::Test {
 protected:
  static constexpr const char* kInterval =
      "GRPC_CLIENT_CHANNEL_BACKUP_POLL_INTERVAL_MS";

  Reconnection() { setenv(kInterval, "0", 1); }
  ~Reconnection() override { unsetenv(kInterval); }

  // A client that has been refused by a server which is now back.
  Client AfterAnOutage(RetryPolicy retry) {
    const std::string store = NewStore(scratch_);
    const std::string address = ServerProcess(store).address();
    Client client(address, {.retry = retry});
    EXPECT_FALSE(client.GetServerInfo({}, {.timeout = milliseconds(200)}).ok());
    server_.emplace(store, address);
    return client;
  }

 private:
  const Scratch scratch_;
  std::optional<ServerProcess> server_;
};

TEST_F(Reconnection, GoesOnWhileACallWaitsToTryAgain) {
  Value(AfterAnOutage({}).GetServerInfo({}));
}

TEST_F(Reconnection, GoesOnForAnAsynchronousCall) {
  Value(AfterAnOutage({}).AsyncGetServerInfo({}).get());
}

TEST_F(Reconnection, GoesOnForACallerWhoDoesTheRetrying) {
  const Client client = AfterAnOutage({.max_attempts = 1});
  Await([&] { return client.GetServerInfo({}).ok(); });
}

TEST(Client, AStopEndsTheWaitToTryAgain) {
  FailingServer absent(grpc::UNAVAILABLE);
  const Client patient =
      absent.Connect({9, std::chrono::hours(1), std::chrono::hours(1)});
  std::stop_source source;
  const std::jthread stopper([&] {
    Await([&] { return absent.TakeCount() > 0; });
    source.request_stop();
  });
  EXPECT_TRUE(
      absl::IsCancelled(patient
                            .ComputeRoute({}, {.timeout = std::chrono::hours(9),
                                               .stop = source.get_token()})
                            .status()));
}

TEST(Client, WorksOverAMock) {
  const auto mock = std::make_shared<MockConnection>();
  const v1::Route planned = Proto{"unavailability: 0.25"};
  const Proto request = {
      "topology { name: 'n' } route { source: 'a' destination: 'b' "
      "availability: 0.5 }"};
  EXPECT_CALL(*mock, ComputeRoute(EqualsProto(request), testing::_))
      .Times(2)
      .WillRepeatedly(testing::Return(planned));
  const Client client(mock);
  EXPECT_EQ(Value(client.Route("n", "a", "b", 0.5)).unavailability(), 0.25);
  EXPECT_EQ(Value(client.AsyncComputeRoute(request).get()).unavailability(),
            0.25);
}

TEST(Client, ATimeoutIsForAllOfAJob) {
  // Each call takes 60 ms.
  struct Slow : Connection {
    absl::StatusOr<v1::Job> Note(const CallOptions& options) {
      timeouts.push_back(options.timeout.value_or(milliseconds::max()).count());
      std::this_thread::sleep_for(milliseconds(60));
      return v1::Job();
    }
    absl::StatusOr<v1::Job> StartJob(const v1::StartJobRequest&,
                                     const CallOptions& options) override {
      return Note(options);
    }
    absl::Status WatchJob(const v1::WatchJobRequest&,
                          const Reader<v1::JobEvent>&,
                          const CallOptions& options) override {
      return Note(options).status();
    }
    absl::StatusOr<v1::Job> GetJob(const v1::GetJobRequest&,
                                   const CallOptions& options) override {
      return Note(options);
    }
    absl::StatusOr<v1::DeleteJobResponse> DeleteJob(
        const v1::DeleteJobRequest&, const CallOptions& options) override {
      Value(Note(options));
      return v1::DeleteJobResponse();
    }

    std::vector<int64_t> timeouts;
  };
  const auto slow = std::make_shared<Slow>();
  Client(slow).Run({}, {}, {.timeout = milliseconds(1000)}).IgnoreError();
  using testing::Le;
  // The deletion may overrun by 50 ms.
  EXPECT_THAT(slow->timeouts,
              testing::ElementsAre(1000, Le(940), Le(880), Le(870)));
}

using LiveClient = ServiceTest;

TEST_F(LiveClient, AsynchronousCallsOutliveTheirClient) {
  Put(client_, "net", SampleTopology());
  std::vector<std::future<absl::StatusOr<v1::Route>>> routes(50);
  for (auto& route : routes) {
    route =
        Client(server_->address())
            .AsyncComputeRoute(Proto{"topology { name: 'net' } route { source: "
                                     "'León' destination: 'Murcia' }"});
  }
  const double expected =
      Value(client_.Route("net", "León", "Murcia")).unavailability();
  for (auto& route : routes)
    EXPECT_EQ(Value(route.get()).unavailability(), expected);
}

TEST_F(LiveClient, AReaderMayEndAStreamEarly) {
  Put(client_, "net", SampleTopology());
  v1::ComputeRoutesRequest request = Proto{"topology { name: 'net' }"};
  const v1::RouteSpec spec = Proto{"source: 'León' destination: 'Murcia'"};
  for (int i = 0; i < 1000; ++i) *request.add_routes() = spec;
  int received = 0;
  Check(client_.ComputeRoutes(
      request, [&](const v1::Route&) { return ++received < 2; }));
  EXPECT_EQ(received, 2);
}

// Or the SDK would take it for an older one, and repeat no deletion.
TEST_F(LiveClient, TheServerSaysThatItKeepsKeys) {
  EXPECT_TRUE(Serving(server_->address(), kIdempotencyKey));
}

TEST(Client, SaysWhenTheServerLacksACall) {
  // The port for probes has no call at all.
  const auto server = Value(
      Server::Start({.listen = "127.0.0.1:0", .probe_listen = "127.0.0.1:0"}));
  EXPECT_THAT(
      Client(server->probe_address()).DrawMap({}),
      FailsWith(v1::ERROR_REASON_UNSPECIFIED, "does not have this call"));
}

}  // namespace
}  // namespace nines::test
