// The server as a process: start, stop, overload and stock clients.
#include <csignal>

#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;

TEST(ServerProcess, KeepsTopologiesAcrossAKill) {
  const Scratch scratch;
  const std::string store = NewStore(scratch);
  {
    const ServerProcess server(store);
    Put(Client(server.address()), "net", SampleTopology());
  }
  const ServerProcess server(store);
  EXPECT_THAT(Value(Client(server.address()).GetTopology(Proto{"name: 'net'"}))
                  .topology(),
              EqualsProto(SampleTopology()));
}

TEST(ServerProcess, FinishesCallsUnderWayOnSigterm) {
  ServerProcess server(":memory:");
  const Client client(server.address(), {.retry = {.max_attempts = 1}});
  v1::ComputeRouteRequest endless = EndlessRequest();
  endless.mutable_route()->mutable_search()->set_max_seconds(0.2);
  v1::ComputeRoutesRequest request;
  *request.mutable_topology() = endless.topology();
  for (int i = 0; i < 3; ++i) *request.add_routes() = endless.route();
  int received = 0;
  Check(client.ComputeRoutes(request, [&](const v1::Route&) {
    if (++received == 1) server.Signal(SIGTERM);
    return true;
  }));
  EXPECT_EQ(received, 3);
  EXPECT_EQ(server.Wait(), 0);
}

TEST(ServerProcess, RefusesAPortInUseAndDefaultsToLoopback) {
  const ServerProcess server(":memory:", ":0");
  EXPECT_THAT(server.address(), testing::StartsWith("127.0.0.1:"));
  const Finished second =
      RunNines({"serve", "--listen", server.address(), "--store", ":memory:"});
  EXPECT_EQ(second.status, 3);
  EXPECT_THAT(second.err, HasSubstr("in use"));
}

TEST(ServerProcess, ServesAStockPythonClient) {
  const ServerProcess server(":memory:");
  Process python({"/usr/bin/python3",
                  SourcePath("tests/service/server/stock_client.py"),
                  SourcePath("proto"), server.address()});
  EXPECT_EQ(python.Wait(), 0) << python.err();
  EXPECT_EQ(python.out(),
            "0.0001 ERROR_REASON_UNKNOWN_ELEMENT serving reflected\n");
}

TEST(ServerProcess, ServesTheSdkExample) {
  const ServerProcess server(":memory:");
  Put(Client(server.address()), "net", SampleTopology());
  Process example({ProgramPath("first_route"), server.address(), "net",
                   "Madrid", "Sevilla"});
  EXPECT_EQ(example.Wait(), 0) << example.err();
  EXPECT_THAT(example.out(), HasSubstr("Madrid Toledo Córdoba Sevilla"));
}

// With the server elsewhere, nothing else here holds gRPC's callback threads.
TEST(ServerProcess, AClientMayGoWhileItsCallbackEnds) {
  const ServerProcess server(":memory:");
  for (int i = 0; i < 100; ++i) {
    {
      const Client client(server.address());
      for (int call = 0; call < 3; ++call)
        EXPECT_TRUE(client.AsyncGetServerInfo({}).get().ok());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

class OneWorker : public ServiceTest {
 protected:
  OneWorker() : ServiceTest({.max_running_calls = 1, .max_waiting_calls = 0}) {}
};

TEST_F(OneWorker, RefusesASecondCallUntilTheFirstIsCancelled) {
  const std::stop_source stop;
  std::array calls = {
      client_.AsyncComputeRoute(EndlessRequest(), {.stop = stop.get_token()}),
      client_.AsyncComputeRoute(EndlessRequest(), {.stop = stop.get_token()})};
  size_t refused = 0;
  while (calls[refused].wait_for(std::chrono::milliseconds(1)) !=
         std::future_status::ready) {
    refused = 1 - refused;
  }
  EXPECT_THAT(calls[refused].get(),
              FailsWith(v1::ERROR_REASON_OVERLOADED, "too many calls"));
  stop.request_stop();
  EXPECT_TRUE(absl::IsCancelled(calls[1 - refused].get().status()));
  // Only if the search has really ended does the worker come free.
  Value(Client(server_->address(), {.retry = {.max_attempts = 20}})
            .GetServerInfo({}));
}

}  // namespace
}  // namespace nines::test
