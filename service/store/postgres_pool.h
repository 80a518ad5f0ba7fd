// The connections that transactions run on. Safe for any number of threads.
//
// A caller who runs out of patience leaves at once, and what it had begun goes
// on in the background: a connection that is being made, a statement, a
// rollback. So calls with short deadlines neither wear out the connections nor
// prevent new ones. A connection counts against the limit until then, which
// bounds what this server can leave waiting in PostgreSQL. Commits may wait for
// a standby without end, so some connections are never given to writers.
#pragma once

#include <future>
#include <list>

#include "service/store/postgres_monitor.h"

namespace nines {

class PostgresPool {
 public:
  using Session = std::unique_ptr<PostgresSession>;

  PostgresPool(PostgresMonitor& monitor, std::string schema, StoreUse use)
      : monitor_(monitor), schema_(std::move(schema)), use_(use) {}
  ~PostgresPool() { closing_.request_stop(); }

  // On the store's present host. With `fresh`, one that has not lain idle.
  absl::StatusOr<Session> Take(bool fresh, bool writer);
  // In whatever state.
  void GiveBack(Session session, bool writer);
  // Whether it is on a host that this pool has no use for.
  bool Misplaced(const PostgresSession& session) const {
    return use_ == StoreUse::kWrite && session.read_only();
  }

 private:
  // Waits until one more connection may be in use, and counts it.
  absl::Status TakePlace(bool writer);
  // Frees a place. Keeps the session, which may be null, if it is fit for use.
  void Release(Session session, bool writer);
  // For a place that is taken, which it frees if it fails.
  absl::StatusOr<Session> Connect(const PostgresMonitor::Host& host,
                                  bool writer);
  // False if no thread can be started.
  bool InBackground(std::function<void()> task);

  PostgresMonitor& monitor_;
  const std::string schema_;
  const StoreUse use_;
  std::stop_source closing_;
  std::mutex mutex_;
  std::condition_variable_any freed_;
  std::condition_variable_any connected_;
  int in_use_ = 0;
  int writers_ = 0;
  std::vector<Session> idle_;
  std::mutex tasks_mutex_;
  // Last, so that they end before the rest is destroyed.
  std::list<std::future<void>> tasks_;
};

}  // namespace nines
