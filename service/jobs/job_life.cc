#include "service/jobs/job_life.h"

#include <algorithm>

#include "service/base/status.h"

namespace nines::job_life {
namespace {

using job_store::Part;
using job_store::PartState;
using job_store::Stored;

absl::StatusOr<std::optional<Stored>> Held(Transaction& transaction,
                                           const Lease& lease,
                                           Locking locking = Locking::kWait,
                                           int64_t ended_by = INT64_MAX) {
  NINES_ASSIGN_OR_RETURN(std::optional<Stored> stored,
                         job_store::Find(transaction, lease.job, locking));
  if (!stored) return stored;
  NINES_ASSIGN_OR_RETURN(
      const bool held, job_store::Holds(transaction, lease, locking, ended_by));
  if (!held) stored.reset();
  return stored;
}

// Each part reports the whole job's total, and means over its own work.
v1::JobEvent Together(const std::vector<Part>& parts, v1::JobState state) {
  v1::JobEvent sum;
  for (const Part& part : parts) {
    const v1::JobEvent& own = part.progress;
    if (sum.work_done() == 0) {
      if (own.ByteSizeLong() > 0) sum = own;
      continue;
    }
    sum.set_work_done(sum.work_done() + own.work_done());
    const double share = own.work_done() / sum.work_done();
    sum.set_best(sum.best() + share * (own.best() - sum.best()));
    sum.set_bound(sum.bound() + share * (own.bound() - sum.bound()));
  }
  sum.set_state(state);
  return sum;
}

// That it can be sent, with the job around it.
absl::Status CheckResultSize(const v1::JobResult& result) {
  if (result.ByteSizeLong() < kMaxMessageBytes - (1 << 20))
    return absl::OkStatus();
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "the result is larger than ",
               kMaxMessageBytes >> 20, " MiB; divide the job");
}

absl::StatusOr<v1::JobResult> Join(const JobKinds& kinds, const v1::Job& job,
                                   std::vector<v1::JobResult> parts) {
  if (parts.empty()) return v1::JobResult();
  NINES_ASSIGN_OR_RETURN(const JobKind kind, kinds.Named(job.kind()));
  if (kind.join == nullptr)
    return BadRequest("this server cannot join the job's parts");
  return kind.join(std::move(parts));
}

absl::Status End(Transaction& transaction, Stored& stored,
                 const std::vector<Part>& parts,
                 const absl::StatusOr<v1::JobResult>& result) {
  NINES_RETURN_IF_ERROR(
      job_store::DeleteParts(transaction, stored.job.id(), false));
  const absl::Status status =
      result.ok() ? CheckResultSize(*result) : result.status();
  if (!status.ok()) {
    *stored.job.mutable_error() = ToError(status);
    return job_store::Record(transaction, stored.job,
                             Together(parts, v1::JOB_STATE_FAILED));
  }
  return job_store::Record(
      transaction, stored.job,
      Together(parts, stored.cancel_requested ? v1::JOB_STATE_CANCELLED
                                              : v1::JOB_STATE_DONE),
      *result);
}

// Ends the job if no part is left to do. If none is running, it is `idle`.
absl::Status Settle(Transaction& transaction, const JobKinds& kinds,
                    Stored& stored, v1::JobState idle) {
  const std::string id = stored.job.id();
  if (stored.cancel_requested)
    NINES_RETURN_IF_ERROR(job_store::DeleteParts(transaction, id, true));
  NINES_ASSIGN_OR_RETURN(const std::vector<Part> parts,
                         job_store::PartsOf(transaction, id));
  if (std::ranges::count(parts, PartState::kDone, &Part::state) ==
      std::ssize(parts)) {
    NINES_ASSIGN_OR_RETURN(std::vector<v1::JobResult> results,
                           job_store::ResultsOf(transaction, id));
    return End(transaction, stored, parts,
               Join(kinds, stored.job, std::move(results)));
  }
  const bool running =
      std::ranges::count(parts, PartState::kRunning, &Part::state) > 0;
  v1::JobEvent event = Together(parts, running ? v1::JOB_STATE_RUNNING : idle);
  event.set_sequence(stored.job.progress().sequence());
  if (event.SerializeAsString() == stored.job.progress().SerializeAsString())
    return absl::OkStatus();
  if (stored.job.state() == v1::JOB_STATE_QUEUED &&
      event.state() == v1::JOB_STATE_RUNNING)
    stored.job.set_attempts(stored.job.attempts() + 1);
  return job_store::Record(transaction, stored.job, event);
}

absl::Status PutBack(Transaction& transaction, const JobKinds& kinds,
                     const Lease& lease, Stored& stored) {
  NINES_RETURN_IF_ERROR(
      job_store::SavePart(transaction, lease, {PartState::kWaiting, {}}));
  return Settle(transaction, kinds, stored, v1::JOB_STATE_QUEUED);
}

}  // namespace

absl::StatusOr<std::optional<Stored>> Report(Transaction& transaction,
                                             const JobKinds& kinds,
                                             const Lease& lease,
                                             const v1::JobEvent& progress) {
  NINES_ASSIGN_OR_RETURN(std::optional<Stored> stored,
                         Held(transaction, lease));
  if (!stored) return stored;
  NINES_RETURN_IF_ERROR(
      job_store::SavePart(transaction, lease, {PartState::kRunning, progress}));
  NINES_RETURN_IF_ERROR(
      Settle(transaction, kinds, *stored, v1::JOB_STATE_RUNNING));
  return stored;
}

absl::Status Complete(Transaction& transaction, const JobKinds& kinds,
                      const Lease& lease, const v1::JobEvent& progress,
                      const absl::StatusOr<v1::JobResult>& result,
                      bool interrupted) {
  NINES_ASSIGN_OR_RETURN(std::optional<Stored> stored,
                         Held(transaction, lease));
  if (!stored) return absl::OkStatus();
  if (interrupted && !(stored->cancel_requested && result.ok()))
    return PutBack(transaction, kinds, lease, *stored);
  const Part done = {PartState::kDone, progress};
  if (lease.parts == 1 || !result.ok())
    return End(transaction, *stored, {done}, result);
  NINES_RETURN_IF_ERROR(job_store::SavePart(transaction, lease, done, *result));
  return Settle(transaction, kinds, *stored, stored->job.state());
}

absl::StatusOr<bool> TakeOver(Transaction& transaction, const JobKinds& kinds,
                              const Lease& lease, int64_t micros) {
  // A frozen server may hold the locks, and the caller has leases to renew.
  NINES_ASSIGN_OR_RETURN(std::optional<Stored> stored,
                         Held(transaction, lease, Locking::kSkip, micros));
  if (!stored) return false;
  NINES_ASSIGN_OR_RETURN(const int crashes,
                         job_store::CountCrash(transaction, lease.job));
  // One outage of the store can cost every part its lease.
  if (crashes < kMaxCrashes * lease.parts || stored->cancel_requested) {
    NINES_RETURN_IF_ERROR(PutBack(transaction, kinds, lease, *stored));
  } else {
    NINES_RETURN_IF_ERROR(
        End(transaction, *stored, {},
            absl::InternalError(absl::StrCat("a server died ", crashes,
                                             " times while this job ran"))));
  }
  return true;
}

absl::Status Cancel(Transaction& transaction, const JobKinds& kinds,
                    Stored& stored) {
  NINES_RETURN_IF_ERROR(job_store::RequestCancel(transaction, stored.job.id()));
  stored.cancel_requested = true;
  return Settle(transaction, kinds, stored, stored.job.state());
}

}  // namespace nines::job_life
