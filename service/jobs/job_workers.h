// One server's share of the work: threads that take parts of jobs from the
// store and run them, and one that keeps their leases and takes over those of
// servers that have died.
#pragma once

#include <map>
#include <thread>
#include <vector>

#include "service/jobs/job_kind.h"
#include "service/jobs/job_parts.h"
#include "service/jobs/options.h"
#include "service/topology/catalog.h"

namespace nines {

// Writes, and wakes this server's watchers of jobs.
absl::Status ChangeJobs(Database& database, const Database::Work& work);

class JobWorkers {
 public:
  JobWorkers(Database& database, Catalog& catalog, Bookings& bookings,
             const JobKinds& kinds, JobOptions options)
      : database_(database),
        catalog_(catalog),
        bookings_(bookings),
        kinds_(kinds),
        options_(options) {}
  // What is running goes back into the queue.
  ~JobWorkers();

  absl::Status Start();
  // Checks the spec in full, and that it fits in this server's memory.
  absl::StatusOr<Task> Prepare(const Snapshot& snapshot,
                               const v1::JobSpec& spec, JobPart part = {});

 private:
  using Lease = job_store::Lease;
  struct Running {
    Lease lease;
    std::stop_source stop{};
  };

  void Work(bool urgent);
  absl::StatusOr<std::optional<Running>> Claim(bool urgent);
  void Run(const Running& running);
  // Until it is stored, or the server closes and a last try has failed.
  void StoreOutcome(const Database::Work& complete, bool wait_first);
  absl::StatusOr<v1::JobResult> Execute(const Running& running,
                                        v1::JobEvent& last);
  absl::StatusOr<SnapshotPtr> SnapshotFor(const v1::Job& job,
                                          v1::JobSpec& spec);
  // Stops the part if its job is cancelled or its lease is lost.
  absl::Status Renew(const Running& running);
  void Keep();
  absl::Status TakeOverLeases(bool all);
  int64_t LeaseMicros() const {
    return std::chrono::microseconds(options_.lease).count();
  }

  Database& database_;
  Catalog& catalog_;
  Bookings& bookings_;
  const JobKinds& kinds_;
  const JobOptions options_;
  const int64_t server_ = RandomToken();
  std::stop_source closing_;
  // Follows `closing_`, and ends the threads' waits for the store.
  std::stop_source giving_up_;
  // Held over a claim, so that it sees what is running.
  std::mutex claim_mutex_;
  std::mutex mutex_;
  std::map<int64_t, Running> running_;  // By token.
  std::vector<std::jthread> threads_;
};

}  // namespace nines
