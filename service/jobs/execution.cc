#include "service/jobs/execution.h"

#include <pthread.h>
#include <sched.h>

#include "service/base/status.h"
#include "service/jobs/options.h"
#include "service/store/patience.h"

namespace nines {
namespace {

absl::StatusOr<v1::JobResult> RunTask(const Task& task,
                                      const Control& control) {
  try {
    return task(control);
  } catch (const std::exception& error) {
    return Error(v1::ERROR_REASON_JOB_TOO_LARGE,
                 "the server ran out of memory or threads (", error.what(),
                 ")");
  }
}

}  // namespace

Execution::Execution(Task task, std::stop_token stop, bool yielding)
    : thread_([this, task = std::move(task), stop = std::move(stop), yielding,
               patience = CurrentPatience()] {
        const WithPatience inherited(patience);
        // The kernel puts an idle-class thread aside when another wakes, but
        // now and then gives it a whole tick of the clock, which yielding cuts
        // short.
        const sched_param priority = {};
        if (yielding)
          pthread_setschedparam(pthread_self(), SCHED_IDLE, &priority);
        const auto note = [this](const Progress& progress) {
          const std::lock_guard lock(mutex_);
          phase_ = progress.phase;
          progress_ = progress;
        };
        auto result = RunTask(task, {.stop = stop,
                                     .progress = note,
                                     .threads = AvailableCores(),
                                     .yielding = yielding});
        const std::lock_guard lock(mutex_);
        result_ = std::move(result);
        ended_.notify_one();
      }) {}

std::optional<absl::StatusOr<v1::JobResult>> Execution::Await(
    std::chrono::milliseconds wait) {
  std::unique_lock lock(mutex_);
  ended_.wait_for(lock, wait, [&] { return result_.has_value(); });
  return std::move(result_);
}

v1::JobEvent Execution::progress() const {
  const std::lock_guard lock(mutex_);
  v1::JobEvent event;
  event.set_phase(phase_);
  event.set_work_done(static_cast<double>(progress_.done));
  event.set_work_total(static_cast<double>(progress_.total));
  if (progress_.best) event.set_best(*progress_.best);
  if (progress_.bound) event.set_bound(*progress_.bound);
  return event;
}

int AvailableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                         : 1;
}

}  // namespace nines
