// Three replicas under bookings, cuts, routes and jobs, while their database is
// frozen, failed over and restored, and they are restarted one by one.
#include <array>
#include <csignal>
#include <mutex>
#include <optional>
#include <thread>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "tests/bench/bench.h"
#include "tests/support/drills.h"
#include "tests/support/probes.h"
#include "tests/support/process.h"
#include "tests/support/stores.h"

namespace nines::bench {
namespace {

using std::chrono::milliseconds;
using test::Proto;
using test::Value;

constexpr double kDeadlineSeconds = 2;
constexpr milliseconds kCalm(3000);
// Several deadlines, and longer than a lease.
constexpr milliseconds kOutage(8000);
constexpr int kBookers = 4;
constexpr int kMostCallsOfACaller = 50'000;

struct Phase {
  std::string name;
  int calls = 0;
  int failed = 0;
  double longest_call = 0;
  // From the fault, and from its end, until every replica's health says so.
  std::optional<double> until_down{};
  std::optional<double> until_up{};
};

// Of the calls under the deadline that a server has logged. A caller's own
// clock would not show a handler that hangs on.
double LongestServed(const std::string& log) {
  constexpr absl::string_view kSeconds = R"("seconds":)";
  double longest = 0;
  for (const absl::string_view line : absl::StrSplit(log, '\n')) {
    for (const char* call : {"Reserve", "ReleaseReservation", "ComputeRoute",
                             "PatchTopology", "GetTopology"}) {
      if (line.find(absl::StrCat(R"("call":")", call, "\"")) == line.npos)
        continue;
      longest = std::max(longest, std::stod(std::string(line.substr(
                                      line.find(kSeconds) + kSeconds.size()))));
    }
  }
  return longest;
}

// Reports a cut and its repair by turns.
class Cutter {
 public:
  bool Step(const Client& client) {
    if (!sure_) {
      const auto stored = client.GetTopology(Proto{"name: 'cut'"});
      if (!stored.ok()) return false;
      lost_ += stored->info().revision() < revision_ ? 1 : 0;
      revision_ = stored->info().revision();
    }
    v1::PatchTopologyRequest request = Proto{"name: 'cut'"};
    request.set_expected_revision(revision_);
    *(revision_ % 2 == 1 ? request.add_mark_down() : request.add_mark_up()) =
        Proto{"kind: ELEMENT_KIND_LINK id: 'MAD-TOL'"};
    const auto patched = client.PatchTopology(request);
    if (patched.ok()) revision_ = patched->info().revision();
    return sure_ = patched.ok();
  }
  int lost() const { return lost_; }

 private:
  uint32_t revision_ = 1;
  bool sure_ = true;
  int lost_ = 0;
};

class FailoverDrill {
 public:
  explicit FailoverDrill(uint64_t seed) : load_(seed) {
    WaitForAStandby(first_);
    // Addresses of their own, so that no outgoing connection takes the port of
    // one that is restarting.
    for (size_t i = 0; i < replicas_.size(); ++i)
      addresses_[i] = StartReplica(i, absl::StrCat("127.0.0.", 2 + i, ":0"));
    const Client client = Connect({});
    test::Random random(seed);
    test::Put(client, "net", test::SampleTopology());
    test::Put(client, "cut", test::SampleTopology());
    test::Put(client, "large", test::DrillBackbone(random));
  }

  void Run() {
    Begin("Calm");
    for (int i = 0; i < kBookers; ++i)
      Call([this](const Client& client) { return load_.Step(client); });
    Call([this](const Client& client) { return cutter_.Step(client); });
    Call([](const Client& client) {
      return client.Route("net", "Madrid", "Sevilla").ok();
    });
    std::this_thread::sleep_for(kCalm);

    Outage(
        "Frozen, and thawed", [&] { first_.Freeze(); }, [&] { first_.Thaw(); });
    Outage(
        "Frozen; the standby takes over", [&] { first_.Freeze(); },
        [&] { second_.Promote(); });
    Begin("Restored as a standby");
    first_.Follow(second_);
    WaitForAStandby(second_);
    std::this_thread::sleep_for(kCalm);
    Outage(
        "Killed; the restored one takes over", [&] { second_.Halt(); },
        [&] { first_.Promote(); });
    RestartOneByOne();
    callers_.clear();
    Conclude();
  }

  const std::vector<Phase>& phases() const { return phases_; }
  const std::vector<std::string>& totals() const { return totals_; }

 private:
  // From now on a commit is acknowledged only once a standby has it on disk.
  static void WaitForAStandby(const test::PrivatePostgres& primary) {
    primary.Execute("ALTER SYSTEM SET synchronous_standby_names = '*'");
    primary.Execute("SELECT pg_reload_conf()");
  }

  std::string StartReplica(size_t i, const std::string& listen) {
    return replicas_[i]
        .emplace(first_.StoreAt(first_.address() + "," + second_.address()),
                 listen, std::vector<std::string>{"--lease-seconds", "5"})
        .address();
  }

  Client Connect(const ClientOptions& options) const {
    return Client(absl::StrJoin(addresses_, ","), options);
  }

  void Call(const std::function<bool(const Client&)>& step) {
    callers_.emplace_back([this, step](const std::stop_token& stop) {
      const Client client = Connect(
          {.timeout = milliseconds(static_cast<int>(1000 * kDeadlineSeconds))});
      for (int call = 0; call < kMostCallsOfACaller && !stop.stop_requested();
           ++call) {
        bool ok = false;
        const double seconds = Time([&] { ok = step(client); });
        {
          const std::lock_guard lock(mutex_);
          Phase& phase = phases_.back();
          ++phase.calls;
          phase.failed += ok ? 0 : 1;
          phase.longest_call = std::max(phase.longest_call, seconds);
        }
        // Jobs get only the time that calls leave.
        std::this_thread::sleep_for(milliseconds(10));
      }
    });
  }

  void Begin(const std::string& name) {
    const Client client = Connect({});
    for (const v1::JobSpec& spec : test::DrillJobs())
      jobs_.push_back(Value(client.Start(spec)).id());
    const std::lock_guard lock(mutex_);
    phases_.push_back({name});
  }

  double UntilHealthIs(bool serving) const {
    return Time([&] {
      for (const std::string& address : addresses_)
        test::Await([&] { return test::Serving(address) == serving; });
    });
  }

  void Outage(const std::string& name, const std::function<void()>& fault,
              const std::function<void()>& mend) {
    Begin(name);
    std::this_thread::sleep_for(milliseconds(200));
    const Clock::time_point start = Clock::now();
    fault();
    UntilHealthIs(false);
    phases_.back().until_down = SecondsSince(start);
    std::this_thread::sleep_until(start + kOutage);
    for (const std::string& address : addresses_)
      Require(!test::Serving(address), "health during an outage");
    mend();
    phases_.back().until_up = UntilHealthIs(true);
    std::this_thread::sleep_for(kCalm);
  }

  void RestartOneByOne() {
    Begin("Replicas restarted one by one");
    for (size_t i = 0; i < replicas_.size(); ++i) {
      longest_stop_ = std::max(longest_stop_, Time([&] { Stop(i); }));
      StartReplica(i, addresses_[i]);
      std::this_thread::sleep_for(kCalm);
    }
  }

  void Stop(size_t i) {
    replicas_[i]->Signal(SIGTERM);
    Require(replicas_[i]->Wait() == 0, "a replica's exit status");
    longest_served_ =
        std::max(longest_served_, LongestServed(replicas_[i]->err()));
  }

  void Conclude() {
    const Client client = Connect({});
    size_t finished = 0;
    for (const std::string& id : jobs_)
      finished += test::FinishesOnce(client.Job(id)) ? 1 : 0;
    load_.Audit(client);
    load_.ReadAuditRecords(client);
    for (size_t i = 0; i < replicas_.size(); ++i) Stop(i);
    const test::DrillReport& books = load_.report();
    totals_ = {absl::StrCat(books.booked),
               absl::StrCat(books.released),
               absl::StrCat(books.lost + cutter_.lost()),
               OutOf(finished, jobs_.size()),
               Millis(longest_served_),
               Millis(longest_stop_)};
    Require(books.lost + books.resurrected + books.overbooked +
                    books.misrecorded + cutter_.lost() ==
                0,
            "the store broke a promise");
    Require(finished == jobs_.size(), "a job failed");
  }

  const test::PrivatePostgres first_;
  const test::PrivatePostgres second_{&first_};
  std::array<std::optional<test::ServerProcess>, 3> replicas_;
  std::array<std::string, 3> addresses_;
  test::BookingLoad load_;
  Cutter cutter_;
  std::vector<std::string> jobs_;
  std::mutex mutex_;
  std::vector<Phase> phases_;
  double longest_served_ = 0;
  double longest_stop_ = 0;
  std::vector<std::string> totals_;
  std::vector<std::jthread> callers_;
};

// "median (worst)" of a figure of one phase in each run.
template <class Figure>
std::string Spread(const std::vector<Phase>& runs, Figure figure) {
  std::vector<double> values;
  for (const Phase& run : runs) {
    if (const std::optional<double> value = run.*figure)
      values.push_back(*value);
  }
  return values.empty() ? ""
                        : absl::StrFormat("%.2f s (%.2f)", Median(values),
                                          Quantile(values, 1));
}

}  // namespace

void Failover() {
  constexpr int kRuns = 3;
  std::vector<std::vector<Phase>> phases;
  Heading("Three replicas, a synchronous standby, and deadlines of two seconds",
          {"Booked", "Released", "Lost", "Jobs finished once",
           "Longest call in a server", "Longest stop"});
  for (int seed = 1; seed <= kRuns; ++seed) {
    FailoverDrill drill(seed);
    drill.Run();
    Row(drill.totals());
    phases.resize(drill.phases().size());
    for (size_t i = 0; i < phases.size(); ++i)
      phases[i].push_back(drill.phases()[i]);
  }
  Heading(
      "Their phases: the calls of all runs, and the median run's times with "
      "the worst",
      {"Phase", "Calls failed", "Longest call", "Until health is down",
       "And up again"});
  int failed = 0;
  for (const std::vector<Phase>& runs : phases) {
    int calls = 0;
    failed = 0;
    for (const Phase& run : runs) {
      calls += run.calls;
      failed += run.failed;
    }
    Row({runs[0].name, OutOf(failed, calls), Spread(runs, &Phase::longest_call),
         Spread(runs, &Phase::until_down), Spread(runs, &Phase::until_up)});
  }
  Require(failed == 0, "the rolling restart failed a call");
}

}  // namespace nines::bench
