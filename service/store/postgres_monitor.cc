#include "service/store/postgres_monitor.h"

#include <algorithm>

#include "service/base/log.h"
#include "service/base/status.h"
#include "service/store/patience.h"

namespace nines {
namespace {

// Together, a frozen server is noticed within three seconds. One that is merely
// busy answers a probe in far less.
constexpr std::chrono::milliseconds kProbeInterval(500);
constexpr std::chrono::milliseconds kLongestSilence(2500);
// How often the listener looks whether a check or a stop is asked for.
constexpr std::chrono::milliseconds kListenerTick(50);

}  // namespace

PostgresMonitor::PostgresMonitor(PostgresAddress address, StoreUse use,
                                 HostSearch::Found found,
                                 std::function<void(Topic)> heard)
    : address_(std::move(address)),
      use_(use),
      heard_(std::move(heard)),
      own_(std::move(found)) {
  current_ = Host{address_.On(own_.resolved), lost_.get_token()};
  thread_ = std::jthread([this](const std::stop_token& stop) {
    const WithPatience patience({.stop = stop});
    Run();
  });
}

absl::StatusOr<PostgresMonitor::Host> PostgresMonitor::Current() {
  const std::lock_guard lock(mutex_);
  return current_;
}

absl::Status PostgresMonitor::Check(bool anew) {
  std::unique_lock lock(mutex_);
  if (!current_.ok()) return current_.status();
  anew_ = anew_ || anew;
  const uint64_t number = ++asked_;
  return WaitPatiently(checked_, lock,
                       [&] { return answered_ >= number || !current_.ok(); })
             ? current_.status()
             : GaveUpWaiting();
}

void PostgresMonitor::Run() {
  while (!CurrentPatience().Exhausted()) {
    std::unique_lock lock(mutex_);
    const uint64_t asked = asked_;
    const bool anew = std::exchange(anew_, false);
    lock.unlock();
    Examine(anew);
    lock.lock();
    answered_ = asked;
    checked_.notify_all();
    lock.unlock();
    Listen();
  }
}

void PostgresMonitor::Listen() {
  const Clock::time_point due = Clock::now() + kProbeInterval;
  while (Clock::now() < due && !CurrentPatience().Exhausted()) {
    // A new connection is put to listening at once.
    if (use_ == StoreUse::kWrite && !listening_) return;
    const auto topics = own_.session->Hear(kListenerTick);
    if (!topics.ok()) return;
    for (const Topic topic : *topics) heard_(topic);
    const std::lock_guard lock(mutex_);
    if (asked_ > answered_) return;
  }
}

void PostgresMonitor::Examine(bool anew) {
  const Clock::time_point due = Clock::now() + kLongestSilence;
  const bool writing = use_ == StoreUse::kWrite;
  PostgresSession& session = *own_.session;
  absl::Status status;
  {
    const WithPatience patience({due, CurrentPatience().stop});
    status = session.Probe();
    if (status.ok() && writing && !listening_) {
      status = session.Listen();
      // What was announced while nobody listened is lost.
      listening_ = status.ok();
      WakeAll();
    }
  }
  if (status.ok() && !anew && !(writing && session.read_only())) return;
  // A host that takes connections and then fails them is not hammered.
  if (!status.ok() && writing && !listening_)
    Pause(kProbeInterval, CurrentPatience().stop);
  // A connection that was only closed leaves time to make another, and then
  // nobody else need notice.
  Search(due);
}

absl::StatusOr<std::vector<PostgresHost>> PostgresMonitor::Hosts() const {
  NINES_ASSIGN_OR_RETURN(std::vector<PostgresHost> hosts, address_.Hosts());
  std::stable_partition(
      hosts.begin(), hosts.end(),
      [&](const PostgresHost& host) { return host == own_.listed; });
  return hosts;
}

void PostgresMonitor::Search(Clock::time_point verdict_due) {
  own_.session.reset();
  listening_ = false;
  const auto listed = [&] {
    return Hosts().value_or(std::vector{own_.listed});
  };
  while (!CurrentPatience().Exhausted()) {
    const std::vector<PostgresHost> hosts = listed();
    HostSearch search(address_, hosts, use_);
    absl::StatusOr<HostSearch::Found> found = search.AwaitVerdict(verdict_due);
    // An edit of the service file begins a new search.
    while (!found.ok() && !CurrentPatience().Exhausted() && hosts == listed()) {
      DeclareAway(StoreUnusable(CauseOf(found.status())));
      found = search.AwaitHost(Clock::now() + kProbeInterval);
    }
    if (found.ok()) return Adopt(*std::move(found));
  }
}

void PostgresMonitor::Adopt(HostSearch::Found found) {
  const bool moved = found.resolved != own_.resolved;
  own_ = std::move(found);
  if (moved) {
    Log(LogLevel::kWarning, "the store is on another host",
        {{"host", own_.resolved.Label()}});
  }
  std::unique_lock lock(mutex_);
  if (current_.ok() && !moved) return;
  std::stop_source last = std::exchange(lost_, {});
  current_ = Host{address_.On(own_.resolved), lost_.get_token()};
  lock.unlock();
  last.request_stop();
}

void PostgresMonitor::DeclareAway(const absl::Status& why) {
  {
    const std::lock_guard lock(mutex_);
    current_ = why;
    checked_.notify_all();
  }
  // Watchers then fail, and can go to a replica that still has the store.
  if (lost_.request_stop()) WakeAll();
}

void PostgresMonitor::WakeAll() const {
  if (use_ != StoreUse::kWrite) return;
  for (const Topic topic : kTopics) heard_(topic);
}

}  // namespace nines
