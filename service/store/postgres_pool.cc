#include "service/store/postgres_pool.h"

#include "service/base/status.h"
#include "service/store/patience.h"
#include "service/store/postgres_schema.h"

namespace nines {
namespace {

// The last of them is kept for the health check.
constexpr int kMaxSessions = 16;
constexpr int kMaxWriters = 12;
constexpr std::chrono::seconds kLongestWait(2);
// For a statement that was given up, and the rollback. Most end well within it,
// which saves a new connection; the others must not keep their locks.
constexpr std::chrono::milliseconds kTidyingTime(250);

}  // namespace

absl::StatusOr<PostgresPool::Session> PostgresPool::Take(bool fresh,
                                                         bool writer) {
  // The loss of the host frees every place, so nobody waits here long for a
  // store that is away.
  NINES_RETURN_IF_ERROR(TakePlace(writer));
  const absl::StatusOr<PostgresMonitor::Host> host = monitor_.Current();
  {
    const std::lock_guard lock(mutex_);
    std::erase_if(idle_, [](const Session& idle) { return idle->broken(); });
    if (host.ok() && !idle_.empty()) {
      Session session = std::move(idle_.back());
      idle_.pop_back();
      if (!fresh) return session;
    }
  }
  if (host.ok()) return Connect(*host, writer);
  Release(nullptr, writer);
  return host.status();
}

absl::Status PostgresPool::TakePlace(bool writer) {
  const int limit = kMaxSessions - (CurrentPatience().health_check ? 0 : 1);
  std::unique_lock lock(mutex_);
  if (WaitPatiently(
          freed_, lock,
          [&] {
            return in_use_ < limit && (!writer || writers_ < kMaxWriters);
          },
          Clock::now() + kLongestWait)) {
    ++in_use_;
    writers_ += writer ? 1 : 0;
    return absl::OkStatus();
  }
  lock.unlock();
  if (CurrentPatience().Exhausted()) return GaveUpWaiting();
  // Busy, or frozen and not yet known to be?
  NINES_RETURN_IF_ERROR(monitor_.Check(false));
  return Error(v1::ERROR_REASON_OVERLOADED,
               "every connection to the store is busy; try again later");
}

absl::StatusOr<PostgresPool::Session> PostgresPool::Connect(
    const PostgresMonitor::Host& host, bool writer) {
  // Under `mutex_`.
  struct Order {
    bool wanted = true;
    bool done = false;
    absl::StatusOr<Session> session;
  };
  const auto order = std::make_shared<Order>();
  const bool started = InBackground([this, host, order, writer] {
    const WithPatience patience({.stop = closing_.get_token()});
    absl::StatusOr<Session> session =
        PostgresSession::Open(host.address, host.lost);
    if (session.ok()) {
      if (absl::Status pinned = PinSchema(**session, schema_); !pinned.ok())
        session = std::move(pinned);
    }
    std::unique_lock lock(mutex_);
    const bool handed_over = order->wanted && session.ok();
    if (order->wanted) std::swap(order->session, session);
    order->done = true;
    connected_.notify_all();
    lock.unlock();
    if (!handed_over) Release(std::move(session).value_or(nullptr), writer);
  });
  if (!started) {
    Release(nullptr, writer);
    return Error(v1::ERROR_REASON_OVERLOADED,
                 "the server has run out of threads; try again later");
  }
  std::unique_lock lock(mutex_);
  if (WaitPatiently(connected_, lock, [&] { return order->done; }))
    return std::move(order->session);
  order->wanted = false;
  return GaveUpWaiting();
}

void PostgresPool::GiveBack(Session session, bool writer) {
  if (!session->idle() && !session->broken() && !session->committing() &&
      !CurrentPatience().Exhausted())
    session->Tidy();
  if (session->idle() || session->broken())
    return Release(std::move(session), writer);
  const auto left = std::make_shared<Session>(std::move(session));
  const bool started = InBackground([this, left, writer] {
    // Closing its connection would not end a commit that waits for a standby.
    const WithPatience patience({(*left)->committing()
                                     ? Clock::time_point::max()
                                     : Clock::now() + kTidyingTime,
                                 closing_.get_token()});
    (*left)->Tidy();
    Release(std::move(*left), writer);
  });
  if (!started) Release(nullptr, writer);
}

void PostgresPool::Release(Session session, bool writer) {
  if (session != nullptr &&
      (!session->idle() || session->broken() || Misplaced(*session)))
    session.reset();
  const std::lock_guard lock(mutex_);
  if (session != nullptr) idle_.push_back(std::move(session));
  --in_use_;
  writers_ -= writer ? 1 : 0;
  // Not every waiter may take every place.
  freed_.notify_all();
}

bool PostgresPool::InBackground(std::function<void()> task) {
  const std::lock_guard lock(tasks_mutex_);
  tasks_.remove_if([](const std::future<void>& earlier) {
    return earlier.wait_for(std::chrono::seconds(0)) ==
           std::future_status::ready;
  });
  try {
    tasks_.push_back(std::async(std::launch::async, std::move(task)));
  } catch (const std::system_error&) {
    return false;
  }
  return true;
}

}  // namespace nines
