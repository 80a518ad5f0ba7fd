#include "service/base/status.h"
#include "service/server/dispatch/api.h"

namespace nines {

absl::StatusOr<v1::Job> Api::StartJob(const v1::StartJobRequest& request,
                                      const Call& /*call*/) {
  return jobs_.Start(request);
}

absl::StatusOr<v1::Job> Api::GetJob(const v1::GetJobRequest& request,
                                    const Call& /*call*/) {
  return jobs_.Get(request.id());
}

absl::StatusOr<v1::ListJobsResponse> Api::ListJobs(
    const v1::ListJobsRequest& request, const Call& /*call*/) {
  return jobs_.List(request);
}

absl::StatusOr<v1::Job> Api::CancelJob(const v1::CancelJobRequest& request,
                                       const Call& call) {
  return jobs_.Cancel(request.id(), call.control.stop);
}

absl::StatusOr<v1::DeleteJobResponse> Api::DeleteJob(
    const v1::DeleteJobRequest& request, const Call& /*call*/) {
  NINES_RETURN_IF_ERROR(jobs_.Delete(request.id()));
  return v1::DeleteJobResponse();
}

absl::Status Api::WatchJob(const v1::WatchJobRequest& request, const Call& call,
                           const Writer<v1::JobEvent>& write) {
  const WatchStop stop(call);
  NINES_ASSIGN_OR_RETURN(
      const bool ended,
      jobs_.Watch(request.id(), request.after_sequence(), stop.token(), write));
  return ended ? absl::OkStatus() : WatchStop::Status();
}

}  // namespace nines
