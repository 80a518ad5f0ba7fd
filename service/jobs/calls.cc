#include "service/base/call.h"
#include "service/jobs/job_queue.h"
#include "service/store/receipts.h"

namespace nines {

absl::StatusOr<v1::Job> calls::StartJob(const v1::StartJobRequest& request,
                                        const Call& call) {
  return call.jobs.Start(request);
}

absl::StatusOr<v1::Job> calls::GetJob(const v1::GetJobRequest& request,
                                      const Call& call) {
  return call.jobs.Get(request.id());
}

absl::StatusOr<v1::ListJobsResponse> calls::ListJobs(
    const v1::ListJobsRequest& request, const Call& call) {
  return call.jobs.List(request);
}

absl::StatusOr<v1::Job> calls::CancelJob(const v1::CancelJobRequest& request,
                                         const Call& call) {
  return call.jobs.Cancel(request.id(), call.control.stop);
}

absl::StatusOr<v1::DeleteJobResponse> calls::DeleteJob(
    const v1::DeleteJobRequest& request, const Call& call) {
  v1::DeleteJobResponse response;
  NINES_RETURN_IF_ERROR(ChangeOnce(call.database, request, response, [&] {
    return call.jobs.Delete(request.id());
  }));
  return response;
}

absl::Status calls::WatchJob(const v1::WatchJobRequest& request,
                             const Call& call,
                             const Writer<v1::JobEvent>& write) {
  const WatchStop stop(call);
  NINES_ASSIGN_OR_RETURN(const bool ended,
                         call.jobs.Watch(request.id(), request.after_sequence(),
                                         stop.token(), write));
  return ended ? absl::OkStatus() : WatchStop::StatusOf(call);
}

}  // namespace nines
