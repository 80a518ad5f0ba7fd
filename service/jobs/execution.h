// One run of a job's task, on a thread of its own. The task only leaves its
// newest progress here, so nobody who reads it can slow the search down.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "service/jobs/job_kind.h"

namespace nines {

class Execution {
 public:
  // With `yielding`, the task's threads get only the time that others leave.
  // It has the patience with the store of the thread that makes it.
  Execution(Task task, std::stop_token stop, bool yielding);

  // Nullopt if the task is still running after `wait`.
  std::optional<absl::StatusOr<v1::JobResult>> Await(
      std::chrono::milliseconds wait);
  // Without a sequence number or a state.
  v1::JobEvent progress() const;

 private:
  mutable std::mutex mutex_;
  std::condition_variable ended_;
  std::string phase_;
  Progress progress_;
  std::optional<absl::StatusOr<v1::JobResult>> result_;
  std::jthread thread_;
};

}  // namespace nines
