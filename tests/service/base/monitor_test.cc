// Metrics, logs and limits.
#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>
#include <deque>
#include <nlohmann/json.hpp>

#include "absl/strings/str_split.h"
#include "service/base/page_server.h"
#include "tests/support/probes.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

class Monitored : public ServiceTest {
 protected:
  Monitored()
      : ServiceTest({.max_running_calls = 1,
                     .max_streams = 1,
                     .jobs = {.max_running = 2,
                              .yielding = false,
                              .max_bytes = 400 << 20},
                     .max_request_bytes = 1 << 20,
                     .metrics_listen = "0"}) {
    Put(client_, "net", SampleTopology());
  }

  double Scraped(const std::string& series) {
    return Metric(server_->metrics_address(), series);
  }
};

TEST_F(Monitored, CountsCallsRoutesAndTheirProofs) {
  EXPECT_TRUE(client_.Route("net", "Madrid", "León").ok());
  EXPECT_TRUE(client_.Route("net", "Madrid", "Huelva", 0.99999999).ok());
  EXPECT_TRUE(client_
                  .ComputeRoute(Proto{
                      "topology { name: 'net' } route { source: 'Madrid' "
                      "destination: 'León' search { method: METHOD_TRA } }"})
                  .ok());
  EXPECT_FALSE(client_.Route("none", "a", "b").ok());
  EXPECT_EQ(Scraped(R"(nines_calls_total{call="ComputeRoute",code="OK"})"), 3);
  EXPECT_EQ(
      Scraped(R"(nines_calls_total{call="ComputeRoute",code="NOT_FOUND"})"), 1);
  EXPECT_EQ(Scraped(R"(nines_call_seconds_count{call="ComputeRoute"})"), 3);
  for (const char* labels : {R"(met",proven="true)", R"(met",proven="false)",
                             R"(infeasible",proven="true)"})
    EXPECT_EQ(Scraped(R"(nines_routes_total{outcome=")" + std::string(labels) +
                      "\"}"),
              1)
        << labels;
}

TEST_F(Monitored, JobsWaitForMemoryAndOneTooLargeIsRefused) {
  const auto refused = client_.Connectivity(
      "net", Proto{"source: 'Madrid' destination: 'León'"});
  EXPECT_THAT(refused,
              FailsWith(v1::ERROR_REASON_JOB_TOO_LARGE, "--max-job-memory"));
  EXPECT_TRUE(absl::IsResourceExhausted(refused.status()));
  const JobHandle first = Value(client_.Start(EndlessJob()));
  const JobHandle second = Value(client_.Start(EndlessJob()));
  Await([&] {
    return Scraped(R"(nines_jobs{state="running"})") == 1 &&
           Scraped(R"(nines_jobs{state="queued"})") == 1;
  });
  EXPECT_EQ(second.Get()->state(), v1::JOB_STATE_QUEUED);
  EXPECT_TRUE(first.Cancel().ok());
  Await([&] { return second.Get()->state() == v1::JOB_STATE_RUNNING; });
}

TEST_F(Monitored, WhatIsTooLargeTooManyOrTooLateIsExhausted) {
  v1::ImportTopologyRequest large;
  large.mutable_file()->set_content(std::string(2 << 20, 'x'));
  EXPECT_TRUE(
      absl::IsResourceExhausted(client_.ImportTopology(large).status()));
  const Proto watch = {"name: 'net'"};
  Check(client_.WatchTopology(watch, [&](const auto&) {
    EXPECT_THAT(client_.WatchTopology(watch, [](const auto&) { return false; }),
                FailsWith(v1::ERROR_REASON_OVERLOADED, "streams"));
    return false;
  }));
  // The only worker never comes free, and still those that wait are answered.
  const std::stop_source stop;
  auto endless =
      client_.AsyncComputeRoute(EndlessRequest(), {.stop = stop.get_token()});
  Await([&] {
    return absl::IsResourceExhausted(client_.ListTopologies({}).status());
  });
  stop.request_stop();
  EXPECT_TRUE(absl::IsCancelled(endless.get().status()));
}

// A connection to a port on loopback, which sends only what it is told to.
class Dawdler {
 public:
  explicit Dawdler(int port) {
    sockaddr_in to = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    EXPECT_EQ(connect(socket_, reinterpret_cast<sockaddr*>(&to), sizeof to), 0);
  }
  Dawdler(const Dawdler&) = delete;
  ~Dawdler() { close(socket_); }

  void Send(std::string_view text) const {
    send(socket_, text.data(), text.size(), MSG_NOSIGNAL);
  }
  bool dismissed() const {
    pollfd event = {socket_, POLLRDHUP, 0};
    return poll(&event, 1, 0) == 1;
  }

 private:
  const int socket_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
};

TEST(MetricsFaults, IdleAndSlowConnectionsHoldUpNeitherAScrapeNorAStop) {
  ServerProcess server(":memory:", "127.0.0.1:0", {"--metrics-listen", "0"});
  const std::string address = server.AwaitLine("metrics on ");
  std::deque<Dawdler> crowd;
  for (int i = 0; i < 400; ++i) {
    crowd.emplace_back(std::stoi(address.substr(address.find(':') + 1)));
    if (i % 2 == 0) crowd.back().Send("GET /metrics HTTP/1.1\r\nHost: ");
  }
  ASSERT_EQ(Metric(address, "nines_calls_waiting"), 0);
  // The answer did not wait for their time to end.
  EXPECT_FALSE(crowd.back().dismissed());
  EXPECT_GE(std::ranges::count_if(crowd, &Dawdler::dismissed), 400 - 128);
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait(), 0);
}

TEST(MetricsFaults, SendingSlowlyDoesNotProlongAConnection) {
  PageServer server({.path = "/page",
                     .content_type = "text/plain",
                     .content = [] { return "42"; },
                     .lifetime = std::chrono::milliseconds(300)});
  const auto start = std::chrono::steady_clock::now();
  const Dawdler slow(Value(server.Listen("127.0.0.1:0")));
  slow.Send("GET /page HTTP/1.1\r\nHost: ");
  Await([&] {
    slow.Send("x");
    return slow.dismissed();
  });
  EXPECT_GE(std::chrono::steady_clock::now() - start,
            std::chrono::milliseconds(300));
}

TEST(MetricsFaults, AStopWaitsForNoConnectionAndATakenPortIsNamed) {
  std::optional<PageServer> server;
  server.emplace(ServedPage{"/page", "text/plain", [] { return "42"; }, 128,
                            std::chrono::hours(1)});
  const int port = Value(server->Listen("localhost:0"));
  const std::string address = "127.0.0.1:" + std::to_string(port);
  const Dawdler idle(port);
  const auto get = [&](const std::string& path) {
    return RunProgram({"curl", "--silent", "--noproxy", "*", "--write-out",
                       " %{http_code}", "http://" + address + path})
        .out;
  };
  EXPECT_EQ(get("/page"), "42 200");
  EXPECT_EQ(get("/"), "There is only /page\n 404");
  EXPECT_THAT(Server::Start({.metrics_listen = address}).status().ToString(),
              testing::HasSubstr("the port is in use"));
  server.reset();
  Await([&] { return idle.dismissed(); });
}

TEST(Logs, AreJsonLinesInWhichUsersTextStaysText) {
  ServerProcess server(":memory:");
  const Client client(server.address());
  EXPECT_FALSE(
      client.Route("x\"}\n{", "a", "b", {}, {.request_id = "not valid"}).ok());
  Value(client.GetServerInfo({}));
  server.Signal(SIGTERM);
  server.Wait();
  std::vector<nlohmann::json> calls;
  const std::vector<std::string> lines =
      absl::StrSplit(server.err(), '\n', absl::SkipEmpty());
  for (const std::string& line : lines) {
    if (line.starts_with("listening on ")) continue;
    if (const auto entry = nlohmann::json::parse(line); entry.contains("call"))
      calls.push_back(entry);
  }
  ASSERT_EQ(calls.size(), 1);
  EXPECT_EQ(calls[0]["code"], "INVALID_ARGUMENT");
  EXPECT_THAT(calls[0]["request_id"].get<std::string>(),
              testing::MatchesRegex("[0-9a-f]{16}"));
}

}  // namespace
}  // namespace nines::test
