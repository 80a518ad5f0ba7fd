#include "nines/job.h"

#include "sdk/resume.h"

namespace nines {

absl::StatusOr<v1::Job> JobHandle::Wait(const OnProgress& on_progress,
                                        const CallOptions& options) const {
  v1::WatchJobRequest request;
  request.set_id(id_);
  const internal::Countdown countdown(options);
  absl::Status status = internal::Resume(
      countdown, [&](const CallOptions& rest, const auto& arrived) {
        return connection_->WatchJob(
            request,
            [&](const v1::JobEvent& event) {
              request.set_after_sequence(event.sequence());
              if (on_progress) on_progress(event);
              arrived();
              return true;
            },
            rest);
      });
  if (!status.ok()) return status;
  return Get(countdown.Rest());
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
