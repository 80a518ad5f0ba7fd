#include "service/server/readiness.h"

#include "service/base/chore.h"
#include "service/base/metrics.h"
#include "service/base/status.h"
#include "service/jobs/job_store.h"
#include "service/store/migrations.h"
#include "service/store/patience.h"

namespace nines {
namespace {

constexpr std::chrono::milliseconds kCheckPause(250);
// With the pause, under five seconds.
constexpr double kLongestSilenceSeconds = 4.5;

}  // namespace

Readiness::Readiness(Database& database, Metrics& metrics,
                     std::function<size_t()> calls_waiting,
                     std::function<void(bool)> set_ready)
    : database_(database),
      metrics_(metrics),
      calls_waiting_(std::move(calls_waiting)),
      set_ready_(std::move(set_ready)) {
  chores_.push_back(StartStoreChore("the store", kCheckPause,
                                    [this] { return CheckStore(); }));
  chores_.push_back(StartChore("the store's pace", kCheckPause,
                               [this] { return CheckSilence(); }));
}

absl::Status Readiness::CheckStore() {
  const WithPatience patience(
      {.stop = CurrentPatience().stop, .health_check = true});
  Gauges gauges = {.calls_waiting = calls_waiting_()};
  absl::Status status =
      database_.Read([&](Transaction& transaction) -> absl::Status {
        NINES_RETURN_IF_ERROR(FormatNumber(transaction).status());
        NINES_ASSIGN_OR_RETURN(
            gauges.jobs_queued,
            job_store::CountInState(transaction, v1::JOB_STATE_QUEUED));
        NINES_ASSIGN_OR_RETURN(
            gauges.jobs_running,
            job_store::CountInState(transaction, v1::JOB_STATE_RUNNING));
        return absl::OkStatus();
      });
  if (absl::IsCancelled(status)) return status;
  last_check_ = Clock::now();
  // Busy is not broken, and would only send the load to the other replicas.
  if (ReasonOf(status) == v1::ERROR_REASON_OVERLOADED) return status;
  set_ready_(gauges.store_up = status.ok());
  metrics_.Set(gauges);
  return status;
}

// A store whose disk hangs, or whose tables are locked, gives CheckStore no
// error, only no answer.
absl::Status Readiness::CheckSilence() {
  if (SecondsSince(last_check_) < kLongestSilenceSeconds)
    return absl::OkStatus();
  set_ready_(false);
  metrics_.Set({.calls_waiting = calls_waiting_()});
  return absl::UnavailableError("the store does not answer");
}

}  // namespace nines
