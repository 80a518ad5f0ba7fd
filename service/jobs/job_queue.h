// The one mechanism for long computations. The store is the queue and the log
// of events, so a job outlives its caller and its server, and a watcher holds
// nothing but its place. Safe for any number of threads.
#pragma once

#include <functional>

#include "service/jobs/job_workers.h"

namespace nines {

class JobQueue {
 public:
  JobQueue(Database& database, Catalog& catalog, Bookings& bookings,
           JobKinds kinds, JobOptions options)
      : database_(database),
        catalog_(catalog),
        kinds_(std::move(kinds)),
        max_queued_(options.max_queued),
        workers_(database, catalog, bookings, kinds_, options) {}

  // Queues again what a crash interrupted, and starts the workers.
  absl::Status Open() { return workers_.Start(); }

  absl::StatusOr<v1::Job> Start(const v1::StartJobRequest& request);
  absl::StatusOr<v1::Job> Get(const std::string& id);
  // An error unless the job has ended with a result.
  absl::StatusOr<v1::Job> GetAnswered(const std::string& id);
  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& request);
  // Returns once the job has ended, or on `stop`.
  absl::StatusOr<v1::Job> Cancel(const std::string& id,
                                 const std::stop_token& stop);
  absl::Status Delete(const std::string& id);
  // Until the job's last event, a stop request, or `write` returning false.
  // True in the first case.
  absl::StatusOr<bool> Watch(
      const std::string& id, uint32_t after, const std::stop_token& stop,
      const std::function<bool(const v1::JobEvent&)>& write);

 private:
  Database& database_;
  Catalog& catalog_;
  const JobKinds kinds_;
  const int max_queued_;
  JobWorkers workers_;
};

}  // namespace nines
