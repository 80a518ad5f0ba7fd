#include "nines/job.h"

#include "nines/errors.h"

namespace nines {

absl::StatusOr<v1::Job> JobHandle::Wait(const OnProgress& on_progress,
                                        const CallOptions& options) const {
  using std::chrono::steady_clock;
  const steady_clock::time_point start = steady_clock::now();
  v1::WatchJobRequest request;
  request.set_id(id_);
  CallOptions rest = options;
  for (int fruitless = 0;;) {
    const absl::Status status = connection_->WatchJob(
        request,
        [&](const v1::JobEvent& event) {
          request.set_after_sequence(event.sequence());
          if (on_progress) on_progress(event);
          fruitless = 0;
          return true;
        },
        rest);
    if (status.ok()) return Get({.stop = options.stop});
    // A call that brought nothing has used up its retries already.
    const bool passing = absl::IsUnavailable(status) ||
                         ReasonOf(status) == v1::ERROR_REASON_OVERLOADED;
    if (!passing || ++fruitless > 1) return status;
    if (options.timeout) {
      rest.timeout = *options.timeout -
                     std::chrono::duration_cast<std::chrono::milliseconds>(
                         steady_clock::now() - start);
    }
  }
}

absl::StatusOr<v1::Job> JobHandle::Get(const CallOptions& options) const {
  v1::GetJobRequest request;
  request.set_id(id_);
  return connection_->GetJob(request, options);
}

absl::StatusOr<v1::Job> JobHandle::Cancel(const CallOptions& options) const {
  v1::CancelJobRequest request;
  request.set_id(id_);
  return connection_->CancelJob(request, options);
}

}  // namespace nines
