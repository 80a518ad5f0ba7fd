#include "service/jobs/job_workers.h"

#include "service/base/log.h"
#include "service/base/status.h"
#include "service/jobs/execution.h"
#include "service/jobs/job_life.h"
#include "service/store/patience.h"

namespace nines {
namespace {

constexpr std::chrono::milliseconds kEventInterval(100);
constexpr std::chrono::milliseconds kStoreRetryWait(500);
// When the server closes: for what is under way in the store, and then for the
// write that puts a part back. Without that, the part waits for its lease's
// end.
constexpr std::chrono::milliseconds kClosingGrace(1000);
constexpr double kLastWriteSeconds = 3;

// The store failed, and not the job.
bool Passing(const absl::Status& status) {
  return absl::IsUnavailable(status) ||
         ReasonOf(status) == v1::ERROR_REASON_OVERLOADED ||
         ReasonOf(status) == v1::ERROR_REASON_STORE_FULL;
}

void LogPart(LogLevel level, const char* message, const job_store::Lease& lease,
             const absl::Status& status = {}) {
  LogFields fields = {{"job", lease.job},
                      {"part", absl::StrCat(lease.part + 1, "/", lease.parts)}};
  if (!status.ok()) fields.emplace_back("error", std::string(status.message()));
  Log(level, message, fields);
}

}  // namespace

absl::Status ChangeJobs(Database& database, const Database::Work& work) {
  absl::Status status = database.Write(work);
  database.signal(Topic::kJobEvents).Notify();
  return status;
}

JobWorkers::~JobWorkers() {
  closing_.request_stop();
  const std::jthread timer([this](const std::stop_token& ended) {
    Pause(kClosingGrace, ended);
    giving_up_.request_stop();
  });
  threads_.clear();
}

absl::Status JobWorkers::Start() {
  // The sole server of a store need not wait for its last life's leases.
  NINES_RETURN_IF_ERROR(TakeOverLeases(!database_.shared()));
  for (int i = 0; i < options_.max_running; ++i)
    threads_.emplace_back([this] { Work(false); });
  threads_.emplace_back([this] { Work(true); });
  threads_.emplace_back([this] { Keep(); });
  return absl::OkStatus();
}

absl::StatusOr<Task> JobWorkers::Prepare(const Snapshot& snapshot,
                                         const v1::JobSpec& spec,
                                         JobPart part) {
  NINES_ASSIGN_OR_RETURN(const JobKind kind, kinds_.Of(spec));
  NINES_ASSIGN_OR_RETURN(Task task,
                         kind.prepare({snapshot, spec, bookings_, part}));
  if (const int64_t bytes = kind.EstimatedBytes(snapshot, spec);
      bytes > options_.max_bytes && !kind.urgent) {
    return Error(v1::ERROR_REASON_JOB_TOO_LARGE, "the job may need ",
                 (bytes >> 20) + 1, " MiB, and the server allows ",
                 options_.max_bytes >> 20,
                 "; divide it, or raise --max-job-memory");
  }
  return task;
}

void JobWorkers::Work(bool urgent) {
  const WithPatience patience({.stop = giving_up_.get_token()});
  const ChangeSignal& waiting = database_.signal(Topic::kJobsWaiting);
  while (!closing_.stop_requested()) {
    const uint64_t version = waiting.version();
    const absl::StatusOr<std::optional<Running>> claimed = Claim(urgent);
    if (claimed.ok() && claimed->has_value()) {
      Run(**claimed);
    } else {
      waiting.WaitFor(version, closing_.get_token(),
                      claimed.ok() ? options_.lease : kStoreRetryWait);
    }
  }
}

absl::StatusOr<std::optional<JobWorkers::Running>> JobWorkers::Claim(
    bool urgent) {
  const std::lock_guard claiming(claim_mutex_);
  std::unique_lock lock(mutex_);
  // An idle server takes any job, so that one too large for all fails.
  int64_t taken = 0;
  for (const auto& [token, running] : running_)
    taken += std::max<int64_t>(0, running.lease.bytes);
  const int64_t free_bytes =
      urgent       ? job_store::kUrgent
      : taken == 0 ? INT64_MAX
                   : std::max<int64_t>(0, options_.max_bytes - taken);
  lock.unlock();
  std::optional<Lease> lease;
  absl::Status status =
      database_.Write([&](Transaction& transaction) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(
            lease,
            job_store::Claim(transaction, server_, LeaseMicros(), free_bytes));
        return absl::OkStatus();
      });
  // A claim whose commit got no answer may hold. Its first report finds out.
  if (!status.ok() &&
      !(lease && database_.shared() && absl::IsUnavailable(status)))
    return status;
  if (!lease) return std::nullopt;
  lock.lock();
  return running_[lease->token] = {*lease};
}

void JobWorkers::Run(const Running& running) {
  const Lease& lease = running.lease;
  const std::stop_callback on_close(closing_.get_token(),
                                    [&] { running.stop.request_stop(); });
  LogPart(LogLevel::kInfo, "a job's part begins", lease);
  v1::JobEvent last;
  const absl::StatusOr<v1::JobResult> result = Execute(running, last);
  const bool interrupted =
      running.stop.stop_requested() || Passing(result.status());
  LogPart(LogLevel::kInfo,
          interrupted ? "a job's part stops" : "a job's part ends", lease,
          result.status());
  const auto complete = [&](Transaction& transaction) {
    return job_life::Complete(transaction, kinds_, lease, last, result,
                              interrupted);
  };
  StoreOutcome(complete, Passing(result.status()));
  const std::lock_guard lock(mutex_);
  running_.erase(lease.token);
  database_.signal(Topic::kJobsWaiting).Notify();
}

void JobWorkers::StoreOutcome(const Database::Work& complete, bool wait_first) {
  // Hours of work are worth waiting for a full disk to be cleared.
  for (bool wait = wait_first;; wait = true) {
    if (wait) Pause(kStoreRetryWait, closing_.get_token());
    if (closing_.stop_requested()) break;
    if (ChangeJobs(database_, complete).ok()) return;
  }
  const WithPatience patience({AfterSeconds(kLastWriteSeconds)});
  ChangeJobs(database_, complete).IgnoreError();
}

absl::StatusOr<SnapshotPtr> JobWorkers::SnapshotFor(const v1::Job& job,
                                                    v1::JobSpec& spec) {
  SnapshotPtr newest = catalog_.Get(job.topology()).value_or(nullptr);
  if (newest != nullptr && newest->revision() == job.revision()) return newest;
  NINES_ASSIGN_OR_RETURN(
      std::shared_ptr<Snapshot> rebuilt,
      Snapshot::Create(
          std::move(*spec.mutable_topology()->mutable_inline_topology()),
          Snapshot::Use::kManyRequests));
  v1::TopologyInfo info;
  info.set_name(job.topology());
  info.set_revision(job.revision());
  rebuilt->set_info(info);
  return rebuilt;
}

absl::StatusOr<v1::JobResult> JobWorkers::Execute(const Running& running,
                                                  v1::JobEvent& last) {
  const Lease& lease = running.lease;
  std::optional<job_store::Stored> stored;
  const auto report = [&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(stored,
                           job_life::Report(transaction, kinds_, lease, last));
    if (!stored || stored->cancel_requested) running.stop.request_stop();
    return absl::OkStatus();
  };
  NINES_RETURN_IF_ERROR(ChangeJobs(database_, report));
  if (!stored) return absl::CancelledError("the lease was taken over");
  NINES_ASSIGN_OR_RETURN(v1::JobSpec spec,
                         database_.Fetch([&](Transaction& transaction) {
                           return job_store::GetSpec(transaction, lease.job);
                         }));
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         SnapshotFor(stored->job, spec));
  NINES_ASSIGN_OR_RETURN(Task task,
                         Prepare(*snapshot, spec,
                                 {static_cast<size_t>(lease.part),
                                  static_cast<size_t>(lease.parts)}));
  Execution execution(std::move(task), running.stop.get_token(),
                      options_.yielding && lease.bytes != job_store::kUrgent);
  std::optional<absl::StatusOr<v1::JobResult>> result;
  while (!(result = execution.Await(kEventInterval))) {
    const v1::JobEvent event = execution.progress();
    if (event.SerializeAsString() == last.SerializeAsString()) continue;
    last = event;
    // Progress that cannot be stored is not worth ending the job for.
    ChangeJobs(database_, report).IgnoreError();
  }
  last = execution.progress();
  return *std::move(result);
}

absl::Status JobWorkers::Renew(const Running& running) {
  return database_.Write([&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const auto stored,
                           job_store::Find(transaction, running.lease.job));
    if (!stored || stored->cancel_requested) running.stop.request_stop();
    NINES_ASSIGN_OR_RETURN(
        const bool held,
        job_store::Renew(transaction, running.lease, LeaseMicros()));
    if (!held) running.stop.request_stop();
    return absl::OkStatus();
  });
}

void JobWorkers::Keep() {
  const WithPatience patience({.stop = giving_up_.get_token()});
  const ChangeSignal& cancelled = database_.signal(Topic::kJobsCancelled);
  while (!closing_.stop_requested()) {
    const uint64_t version = cancelled.version();
    std::unique_lock lock(mutex_);
    const std::map<int64_t, Running> all = running_;
    lock.unlock();
    bool renewed = true;
    for (const auto& [token, running] : all)
      renewed = Renew(running).ok() && renewed;
    if (renewed) TakeOverLeases(false).IgnoreError();
    cancelled.WaitFor(version, closing_.get_token(), options_.lease / 4);
  }
}

absl::Status JobWorkers::TakeOverLeases(bool all) {
  int64_t ended_by = INT64_MAX;
  NINES_ASSIGN_OR_RETURN(
      const std::vector<Lease> ended,
      database_.Fetch(
          [&](Transaction& transaction) -> absl::StatusOr<std::vector<Lease>> {
            if (!all) {
              NINES_ASSIGN_OR_RETURN(ended_by, transaction.Now());
            }
            return job_store::LeasesEndedBy(transaction, ended_by);
          }));
  for (const Lease& lease : ended) {
    bool taken = false;
    NINES_RETURN_IF_ERROR(
        ChangeJobs(database_, [&](Transaction& transaction) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(
              taken, job_life::TakeOver(transaction, kinds_, lease, ended_by));
          return absl::OkStatus();
        }));
    if (taken)
      LogPart(LogLevel::kWarning, "a job's part has lost its server", lease);
    database_.signal(Topic::kJobsWaiting).Notify();
  }
  return absl::OkStatus();
}

}  // namespace nines
