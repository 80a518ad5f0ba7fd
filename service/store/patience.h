// How long a thread waits for the store.
#pragma once

#include <condition_variable>
#include <mutex>
#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "core/model/control.h"

namespace nines {

struct Patience {
  Clock::time_point deadline = Clock::time_point::max();
  std::stop_token stop{};
  // Whether it may take the connection that is kept for the health check.
  bool health_check = false;

  bool Exhausted() const {
    return stop.stop_requested() || Clock::now() >= deadline;
  }
};

// While it lives, this thread gives up on the store at the deadline or at a
// stop request, in place of any that it had before. The dispatcher sets one for
// every call, so that no handler can forget it.
class WithPatience {
 public:
  explicit WithPatience(Patience patience);
  ~WithPatience();
  WithPatience(const WithPatience&) = delete;
  WithPatience& operator=(const WithPatience&) = delete;

 private:
  Patience outer_;
};

const Patience& CurrentPatience();
// The same, but ending within so many seconds from now.
Patience PatienceWithin(double seconds);

absl::Status StoreIsSilent();
// The error of a thread whose patience ran out while it waited for the store.
absl::Status GaveUpWaiting();

// Waits for `condition` as long as the thread's patience lasts, and no longer
// than `until`. Returns whether it holds.
template <class Condition>
bool WaitPatiently(std::condition_variable_any& changed,
                   std::unique_lock<std::mutex>& lock, Condition condition,
                   Clock::time_point until = Clock::time_point::max()) {
  const Patience& patience = CurrentPatience();
  return changed.wait_until(lock, patience.stop,
                            std::min(until, patience.deadline), condition);
}

// A chore, as in service/base/chore.h, that stops waiting for the store when
// its thread is destroyed.
std::jthread StartStoreChore(const std::string& subject,
                             std::chrono::milliseconds pause,
                             const std::function<absl::Status()>& work);

}  // namespace nines
