// Jobs, their events and their results in the store. Each function is part of
// the caller's transaction.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "nines/v1/jobs.pb.h"
#include "service/store/sql.h"

namespace nines::job_store {

inline constexpr int kKeptEvents = 1000;

bool Ended(v1::JobState state);

struct Stored {
  v1::Job job;  // Without its result.
  std::string fingerprint;
  bool cancel_requested = false;
};

// Whoever changes a job locks its row first.
absl::StatusOr<std::optional<Stored>> Find(Transaction& transaction,
                                           const std::string& id,
                                           Locking locking = Locking::kNone);
// An error if there is no such job.
absl::StatusOr<Stored> Get(Transaction& transaction, const std::string& id,
                           Locking locking = Locking::kNone);
absl::StatusOr<v1::Job> GetWithResult(Transaction& transaction,
                                      const std::string& id);
// With the topology inline, as it was when the job was accepted.
absl::StatusOr<v1::JobSpec> GetSpec(Transaction& transaction,
                                    const std::string& id);
absl::StatusOr<v1::ListJobsResponse> List(Transaction& transaction,
                                          const v1::ListJobsRequest& request);
absl::StatusOr<int64_t> CountInState(Transaction& transaction,
                                     v1::JobState state);
absl::StatusOr<std::vector<v1::JobEvent>> EventsAfter(Transaction& transaction,
                                                      const std::string& id,
                                                      uint32_t sequence);

absl::Status Add(Transaction& transaction, v1::Job& job,
                 const v1::JobSpec& spec, const std::string& fingerprint);
// Numbers the event, makes its state the job's, and saves both. A job that ends
// gives up its spec and takes `result`.
absl::Status Record(Transaction& transaction, v1::Job& job, v1::JobEvent event,
                    const v1::JobResult& result = {});
absl::Status RequestCancel(Transaction& transaction, const std::string& id);
// Returns how many crashes the job has now been running in.
absl::StatusOr<int> CountCrash(Transaction& transaction, const std::string& id);
absl::Status Delete(Transaction& transaction, const std::string& id);

}  // namespace nines::job_store
