// How a job's state follows from that of its parts. Each function is part of
// the caller's transaction, and does nothing under a lease that is lost.
#pragma once

#include "service/jobs/job_kind.h"
#include "service/jobs/job_parts.h"
#include "service/jobs/job_store.h"

namespace nines::job_life {

using job_store::Lease;

// A job that has been running in this many crashes is taken for their cause.
inline constexpr int kMaxCrashes = 5;

// The part is running, and has got so far. Returns its job.
absl::StatusOr<std::optional<job_store::Stored>> Report(
    Transaction& transaction, const JobKinds& kinds, const Lease& lease,
    const v1::JobEvent& progress);

// The job ends with its last part, or with any that fails. An interrupted part
// is kept only for a job that is being cancelled, and otherwise waits again.
absl::Status Complete(Transaction& transaction, const JobKinds& kinds,
                      const Lease& lease, const v1::JobEvent& progress,
                      const absl::StatusOr<v1::JobResult>& result,
                      bool interrupted);

// Lets a part wait again if its lease ended by `micros`, and says if it did.
absl::StatusOr<bool> TakeOver(Transaction& transaction, const JobKinds& kinds,
                              const Lease& lease, int64_t micros);

// The job's row must be locked. It ends at once unless a part is running.
absl::Status Cancel(Transaction& transaction, const JobKinds& kinds,
                    job_store::Stored& stored);

}  // namespace nines::job_life
