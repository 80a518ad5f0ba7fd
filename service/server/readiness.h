// Whether a server is fit for calls, which it is while its store answers.
#pragma once

#include <atomic>
#include <functional>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "core/model/control.h"

namespace nines {

class Database;
class Metrics;

// Asks the store for as long as it lives, and tells `set_ready` and the
// metrics.
class Readiness {
 public:
  Readiness(Database& database, Metrics& metrics,
            std::function<size_t()> calls_waiting,
            std::function<void(bool)> set_ready);

 private:
  absl::Status CheckStore();
  absl::Status CheckSilence();

  Database& database_;
  Metrics& metrics_;
  const std::function<size_t()> calls_waiting_;
  const std::function<void(bool)> set_ready_;
  std::atomic<Clock::time_point> last_check_ = Clock::now();
  std::vector<std::jthread> chores_;
};

}  // namespace nines
