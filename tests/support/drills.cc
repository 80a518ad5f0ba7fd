#include "tests/support/drills.h"

#include <atomic>
#include <csignal>
#include <deque>
#include <thread>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "core/model/control.h"
#include "tests/support/process.h"
#include "tests/support/stores.h"

namespace nines::test {
namespace {

constexpr int kCallers = 4;
constexpr int kMostCallsInARound = 5000;
constexpr int kMostCallsOfACaller = 50'000;
constexpr int kPlanSites = 900;

int LinesWith(const Process& process, const char* text) {
  const std::vector<std::string> pieces = absl::StrSplit(process.err(), text);
  return static_cast<int>(pieces.size()) - 1;
}

}  // namespace

v1::Topology DrillBackbone(Random& random) {
  return ToTopology(RandomBackbone(random, kPlanSites));
}

std::vector<v1::JobSpec> DrillJobs() {
  return {Proto{"topology { name: 'large' } spine { on_availability: 0.99999 "
                "objective: SPINE_OBJECTIVE_PAIR seconds: 2 }"},
          Proto{"topology { name: 'large' } plan { concentrators: 'n1' }"}};
}

bool FinishesOnce(const JobHandle& handle) {
  uint32_t sequence = 0;
  int faults = 0;
  int ends = 0;
  const absl::StatusOr<v1::Job> job =
      handle.Wait([&](const v1::JobEvent& event) {
        faults += event.sequence() == ++sequence ? 0 : 1;
        ends += event.state() >= v1::JOB_STATE_DONE ? 1 : 0;
      });
  if (!job.ok() || job->state() != v1::JOB_STATE_DONE || ends != 1 ||
      faults > 0)
    return false;
  std::set<std::string> sites;
  for (const v1::Route& route : job->result().plan().routes())
    sites.insert(route.source());
  return job->result().has_spine() ||
         (sites.size() == kPlanSites - 1 &&
          job->result().plan().routes_size() == kPlanSites - 1);
}

DrillReport RunKillDrill(int kills, uint64_t seed) {
  const Scratch scratch;
  const std::string store = NewStore(scratch);
  BookingLoad load(seed);
  Random moment(seed);
  for (int round = 0;; ++round) {
    const ServerProcess server(store);
    const Client client(server.address(), {.retry = {.max_attempts = 1}});
    if (round == 0) Put(client, "net", SampleTopology());
    load.Audit(client);
    if (round == kills) {
      load.ReadAuditRecords(client);
      return load.report();
    }
    std::vector<std::jthread> callers(kCallers);
    for (std::jthread& caller : callers) {
      caller = std::jthread([&] {
        for (int call = 0; call < kMostCallsInARound && load.Step(client);)
          ++call;
      });
    }
    std::this_thread::sleep_for(
        std::chrono::microseconds(moment.Between(1000, 120'000)));
    server.Signal(SIGKILL);
  }
}

ReplicaReport RunReplicaDrill(int calls, uint64_t seed) {
  const PrivatePostgres postgres;
  std::deque<ServerProcess> replicas;
  std::vector<std::string> addresses(3);
  for (std::string& address : addresses)
    address =
        replicas
            .emplace_back(postgres.store(), "127.0.0.1:0",
                          std::vector<std::string>{"--lease-seconds", "2"})
            .address();
  const Client client(absl::StrJoin(addresses, ","));
  Random random(seed);
  Put(client, "net", SampleTopology());
  Put(client, "large", DrillBackbone(random));

  ReplicaReport report;
  BookingLoad load(seed);
  std::mutex mutex;
  std::atomic<int> made = 0;
  std::vector<std::jthread> callers(kCallers);
  for (std::jthread& caller : callers) {
    caller = std::jthread([&](const std::stop_token& stop) {
      for (int call = 0; call < kMostCallsOfACaller && !stop.stop_requested();
           ++call, ++made) {
        const Clock::time_point start = Clock::now();
        const bool ok = load.Step(client);
        const double seconds = SecondsSince(start);
        // Jobs get only the time that calls leave.
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        const std::lock_guard lock(mutex);
        report.failed_calls += ok ? 0 : 1;
        report.longest_call_seconds =
            std::max(report.longest_call_seconds, seconds);
      }
    });
  }
  const auto let_them_call = [&] {
    Await([&, until = made + calls] { return made >= until; });
  };
  std::vector<std::future<bool>> jobs;
  const auto start_jobs = [&] {
    for (const v1::JobSpec& spec : DrillJobs()) {
      jobs.push_back(std::async(std::launch::async, FinishesOnce,
                                Value(client.Start(spec))));
    }
  };

  let_them_call();
  start_jobs();
  Await([&] {
    for (const ServerProcess& replica : replicas) {
      if (LinesWith(replica, R"("part":"1/1")") == 0) continue;
      replica.Signal(SIGKILL);
      return true;
    }
    return false;
  });
  let_them_call();
  start_jobs();
  postgres.Restart();
  start_jobs();
  let_them_call();
  callers.clear();

  for (std::future<bool>& job : jobs)
    report.jobs_finished_once += job.get() ? 1 : 0;
  report.jobs = Value(client.ListJobs({})).jobs_size();
  for (const ServerProcess& replica : replicas)
    report.parts_taken_over += LinesWith(replica, "has lost its server");
  load.Audit(client);
  load.ReadAuditRecords(client);
  report.bookings = load.report();
  return report;
}

}  // namespace nines::test
