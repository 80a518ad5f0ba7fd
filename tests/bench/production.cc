// Failures, a soak and overload, against servers of our own on loopback.
#include <atomic>
#include <condition_variable>
#include <thread>

#include "core/model/parallel.h"
#include "tests/bench/bench.h"
#include "tests/support/certificates.h"
#include "tests/support/drills.h"
#include "tests/support/process.h"
#include "tests/support/stores.h"

namespace nines::bench {
namespace {

using test::Proto;
using test::Value;

std::vector<std::string> CellsOf(const test::DrillReport& report) {
  Require(report.lost + report.resurrected + report.overbooked +
                  report.misrecorded ==
              0,
          "the store broke a promise");
  return {absl::StrCat(report.booked), absl::StrCat(report.released),
          absl::StrCat(report.lost), absl::StrCat(report.resurrected),
          absl::StrCat(report.overbooked)};
}

double ResidentMebibytes(const test::Process& process) {
  const std::string status =
      test::ReadAll(absl::StrCat("/proc/", process.pid(), "/status"));
  return std::stod(status.substr(status.find("VmRSS:") + 6)) / 1024;
}

// A server with everything switched on, and callers of every kind.
class Soaked {
 public:
  explicit Soaked(const std::string& store)
      : server_(
            store.empty() ? scratch_.Path("store") : store, "127.0.0.1:0",
            {"--tls-cert", tls_.certificate_file, "--tls-key", tls_.key_file,
             "--client-ca", tls_.ca_file, "--metrics-listen", "0", "--access",
             scratch_.Write(
                 "access",
                 R"({"principals": [{"name": "soak", "role": "administer", "certificate": "soak"}]})")}) {
    test::Put(Connect(), "net", test::SampleTopology());
    Repeat([this](const Client& client) {
      Require(load_.Step(client), "a booking");
    });
    Repeat([](const Client& client) {
      Value(client.Route("net", "Madrid", "Sevilla", 0.9999));
    });
    Repeat([this, cost = 0](const Client& /*kept*/) mutable {
      const Client client = Connect();
      v1::Topology changed = test::SampleTopology();
      changed.mutable_links(0)->set_cost(++cost);
      test::Put(client, "other", changed);
      test::Check(client.WatchTopology(Proto{"name: 'other'"},
                                       [](const auto&) { return false; }));
      Value(client.Connectivity("other",
                                Proto{"source: 'Madrid' destination: 'León'"}));
      Require(!client.Route("other", "Madrid", "nowhere").ok(), "a refusal");
    });
  }

  double mebibytes() const { return ResidentMebibytes(server_); }
  int64_t rounds() const { return rounds_; }

 private:
  Client Connect() const { return Client(server_.address(), {.tls = tls_}); }

  template <class Work>
  void Repeat(Work work) {
    callers_.emplace_back([this, work](const std::stop_token& stop) mutable {
      for (const Client client = Connect(); !stop.stop_requested(); ++rounds_) {
        work(client);
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      }
    });
  }

  const test::Scratch scratch_;
  const test::Authority authority_;
  const TlsOptions tls_ = authority_.Issue("soak");
  const test::ServerProcess server_;
  test::BookingLoad load_{1};
  std::atomic<int64_t> rounds_ = 0;
  std::vector<std::jthread> callers_;
};

void CompareStores() {
  const test::Scratch scratch;
  const test::PrivatePostgres postgres;
  Heading("Median round trips of one caller on the sample",
          {"Store", "Route", "Booking or release"});
  for (const std::string& store : {scratch.Path("store"), postgres.store()}) {
    const test::ServerProcess server(store);
    const Client client(server.address());
    test::Put(client, "net", test::SampleTopology());
    test::BookingLoad load(1);
    std::vector<double> routes(2000);
    std::vector<double> changes;
    for (double& seconds : routes)
      seconds = Time([&] { Value(client.Route("net", "Madrid", "Sevilla")); });
    for (int call = 0; call < 1000; ++call) {
      const int refused = load.report().refused;
      const double seconds =
          Time([&] { Require(load.Step(client), "a booking"); });
      if (load.report().refused == refused) changes.push_back(seconds);
    }
    Row({store == postgres.store() ? "PostgreSQL" : "SQLite",
         Micros(Median(routes)), Micros(Median(changes))});
  }
}

// Calls at a steady rate, however the server answers.
void Offer(const Client& client, const v1::ComputeRouteRequest& request,
           double capacity, double times) {
  constexpr double kSeconds = 10;
  const auto count = static_cast<size_t>(times * capacity * kSeconds);
  std::mutex mutex;
  std::condition_variable ended;
  std::vector<double> admitted;
  std::vector<double> refused;
  size_t others = 0;
  const Clock::time_point begin = Clock::now();
  for (size_t i = 0; i < count; ++i) {
    // From when it was due, so that a late sender hides no delay.
    const auto due =
        begin + std::chrono::duration_cast<Clock::duration>(
                    std::chrono::duration<double>(static_cast<double>(i) /
                                                  times / capacity));
    std::this_thread::sleep_until(due);
    client.AsyncComputeRoute(
        request, {}, [&, due](const absl::StatusOr<v1::Route>& route) {
          const std::lock_guard lock(mutex);
          if (route.ok() || absl::IsResourceExhausted(route.status())) {
            (route.ok() ? admitted : refused).push_back(SecondsSince(due));
          } else {
            ++others;
          }
          ended.notify_one();
        });
  }
  std::unique_lock lock(mutex);
  ended.wait(
      lock, [&] { return admitted.size() + refused.size() + others == count; });
  Require(others == 0, "an error other than RESOURCE_EXHAUSTED");
  const auto spread = [](const std::vector<double>& seconds) {
    return seconds.empty() ? ""
                           : Millis(Median(seconds)) + ", " +
                                 Millis(Quantile(seconds, 0.99)) + ", " +
                                 Millis(Quantile(seconds, 1));
  };
  Row({absl::StrCat(times),
       absl::StrFormat(
           "%.0f", static_cast<double>(admitted.size()) / SecondsSince(begin)),
       spread(admitted), OutOf(refused.size(), count), spread(refused)});
}

}  // namespace

void Kills() {
  const std::vector<std::string> cells = CellsOf(test::RunKillDrill(200, 2026));
  Heading(
      "200 kills at random moments, with four callers",
      {"Booked", "Released", "Lost", "Back from release", "Links overbooked"});
  Row(cells);
}

void Replicas() {
  CompareStores();
  Heading("Three replicas: one is killed, and then PostgreSQL",
          {"Booked", "Released", "Lost", "Back from release",
           "Links overbooked", "Jobs finished once", "Parts taken over",
           "Calls failed", "Longest call"});
  for (int seed = 1; seed <= 3; ++seed) {
    const test::ReplicaReport report = test::RunReplicaDrill(1500, seed);
    std::vector<std::string> cells = CellsOf(report.bookings);
    cells.insert(cells.end(), {OutOf(report.jobs_finished_once, report.jobs),
                               absl::StrCat(report.parts_taken_over),
                               absl::StrCat(report.failed_calls),
                               Millis(report.longest_call_seconds)});
    Row(cells);
    Require(
        report.jobs_finished_once == report.jobs && report.failed_calls == 0,
        "a job or a call failed");
  }
}

void Soak() {
  const test::PrivatePostgres postgres;
  const Soaked sqlite("");
  const Soaked shared(postgres.store());
  Heading(
      "Five minutes of routes, bookings, puts, watches and jobs over mutual "
      "TLS",
      {"Minute", "Rounds on SQLite", "Its server's memory",
       "Rounds on PostgreSQL", "Its server's memory"});
  for (int minute = 1; minute <= 5; ++minute) {
    std::this_thread::sleep_for(std::chrono::minutes(1));
    Row({absl::StrCat(minute), absl::StrCat(sqlite.rounds()),
         absl::StrFormat("%.1f MiB", sqlite.mebibytes()),
         absl::StrCat(shared.rounds()),
         absl::StrFormat("%.1f MiB", shared.mebibytes())});
  }
}

void Overload() {
  const test::ServerProcess server(":memory:");
  const Client client(server.address(), {.retry = {.max_attempts = 1}});
  test::Random random(1);
  test::Put(client, "net", test::ToTopology(test::RandomBackbone(random, 900)));
  const v1::ComputeRouteRequest request = Proto{
      "topology { name: 'net' } route { source: 'n93' destination: 'n806' "
      "max_paths: 6 search { max_work: 200000 } }"};
  constexpr int kCallers = 4;
  constexpr int kCalls = 200;
  const double capacity = kCallers * kCalls / Time([&] {
                            RunWorkers(kCallers, [&](int) {
                              for (int i = 0; i < kCalls; ++i)
                                Value(client.ComputeRoute(request));
                            });
                          });
  Heading(absl::StrFormat("Ten seconds at a multiple of the capacity, which is "
                          "%.0f calls a second",
                          capacity),
          {"Load", "Answered a second", "Their latency: median, 99%, most",
           "Refused", "Their latency"});
  for (const double times : {0.5, 10.0, 0.5})
    Offer(client, request, capacity, times);
}

}  // namespace nines::bench
