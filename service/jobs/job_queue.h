// The one mechanism for long computations. The store is the queue and the log
// of events, so a job outlives its caller and its server, and a watcher holds
// nothing but its place. Safe for any number of threads.
#pragma once

#include <functional>
#include <map>
#include <thread>
#include <vector>

#include "nines/v1/jobs.pb.h"
#include "service/jobs/options.h"
#include "service/jobs/task.h"
#include "service/reservations/ledger.h"
#include "service/store/catalog.h"
#include "service/store/change_signal.h"

namespace nines {

class JobQueue {
 public:
  // A job that has been running in this many crashes is taken for their cause.
  static constexpr int kMaxCrashes = 5;

  JobQueue(Database& database, Catalog& catalog, Ledger& ledger,
           JobOptions options)
      : database_(database),
        catalog_(catalog),
        ledger_(ledger),
        options_(options) {}
  // Running jobs go back into the queue, for the next start.
  ~JobQueue();

  // Queues again what a crash interrupted, and starts the workers.
  absl::Status Open();

  absl::StatusOr<v1::Job> Start(const v1::StartJobRequest& request);
  absl::StatusOr<v1::Job> Get(const std::string& id);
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
  // Writes, and wakes workers and watchers.
  absl::Status Change(const Database::Work& work);
  absl::StatusOr<Task> Prepare(const Snapshot& snapshot,
                               const v1::JobSpec& spec);
  void Work();
  absl::StatusOr<std::optional<v1::Job>> Claim(const std::stop_source& stop);
  void Run(const v1::Job& job, const std::stop_source& stop);
  absl::StatusOr<v1::JobResult> Execute(const v1::Job& job,
                                        const std::stop_token& stop,
                                        v1::JobEvent& last);
  absl::Status Finish(const std::string& id, v1::JobEvent last,
                      const absl::StatusOr<v1::JobResult>& result);

  Database& database_;
  Catalog& catalog_;
  Ledger& ledger_;
  const JobOptions options_;
  ChangeSignal queued_;
  ChangeSignal changed_;
  std::stop_source closing_;
  std::mutex mutex_;
  std::map<std::string, std::stop_source> running_;
  std::vector<std::jthread> workers_;
};

}  // namespace nines
