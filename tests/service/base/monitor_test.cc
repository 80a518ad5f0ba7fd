// Metrics, logs and limits.
#include <csignal>
#include <nlohmann/json.hpp>

#include "absl/strings/str_split.h"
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
    return absl::IsResourceExhausted(client_.GetServerInfo({}).status());
  });
  stop.request_stop();
  EXPECT_TRUE(absl::IsCancelled(endless.get().status()));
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
