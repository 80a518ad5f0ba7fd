#include "service/jobs/job_queue.h"

#include "service/jobs/execution.h"
#include "service/model/status.h"
#include "service/store/jobs.h"

namespace nines {
namespace {

constexpr std::chrono::milliseconds kEventInterval(100);
constexpr std::chrono::milliseconds kStoreRetryWait(500);

v1::JobEvent InState(v1::JobState state, v1::JobEvent event = {}) {
  event.set_state(state);
  return event;
}

absl::Status Recover(Transaction& transaction, const std::string& id) {
  NINES_ASSIGN_OR_RETURN(job_store::Stored stored,
                         job_store::Get(transaction, id));
  NINES_ASSIGN_OR_RETURN(const int crashes,
                         job_store::CountCrash(transaction, id));
  v1::JobState next =
      stored.cancel_requested ? v1::JOB_STATE_CANCELLED : v1::JOB_STATE_QUEUED;
  if (next == v1::JOB_STATE_QUEUED && crashes >= JobQueue::kMaxCrashes) {
    next = v1::JOB_STATE_FAILED;
    *stored.job.mutable_error() = ToError(absl::InternalError(absl::StrCat(
        "the server died ", crashes, " times while this job ran")));
  }
  return job_store::Record(transaction, stored.job, InState(next));
}

}  // namespace

JobQueue::~JobQueue() {
  closing_.request_stop();
  workers_.clear();
}

absl::Status JobQueue::Open() {
  NINES_RETURN_IF_ERROR(Change([](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(
        const auto ids,
        job_store::IdsInState(transaction, v1::JOB_STATE_RUNNING));
    for (const std::string& id : ids)
      NINES_RETURN_IF_ERROR(Recover(transaction, id));
    return absl::OkStatus();
  }));
  for (int i = 0; i < options_.max_running; ++i)
    workers_.emplace_back([this] { Work(); });
  return absl::OkStatus();
}

absl::Status JobQueue::Change(const Database::Work& work) {
  absl::Status status = database_.Write(work);
  changed_.Notify();
  return status;
}

absl::StatusOr<Task> JobQueue::Prepare(const Snapshot& snapshot,
                                       const v1::JobSpec& spec) {
  NINES_ASSIGN_OR_RETURN(const Booked booked,
                         ledger_.BookedFor(snapshot, RouteSpecsOf(spec)));
  return PrepareTask(snapshot, spec, booked);
}

absl::StatusOr<v1::Job> JobQueue::Start(const v1::StartJobRequest& request) {
  NINES_RETURN_IF_ERROR(CheckName("the job's id", request.id()));
  const std::string fingerprint = Fingerprint(request.spec());
  const auto repeated = [&](Transaction& transaction) -> absl::StatusOr<bool> {
    NINES_ASSIGN_OR_RETURN(const auto stored,
                           job_store::Find(transaction, request.id()));
    if (!stored || stored->fingerprint == fingerprint)
      return stored.has_value();
    return Error(v1::ERROR_REASON_ID_IN_USE, "job ", Quote(request.id()),
                 " was started with another request; choose a new id");
  };
  // First, since the topology may have changed or gone since the original call.
  NINES_ASSIGN_OR_RETURN(const bool known, database_.Fetch(repeated));
  if (known) return Get(request.id());

  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Resolve(request.spec().topology()));
  NINES_RETURN_IF_ERROR(Prepare(*snapshot, request.spec()).status());
  v1::JobSpec spec = request.spec();
  *spec.mutable_topology()->mutable_inline_topology() = snapshot->topology();
  v1::Job job;
  job.set_id(request.id());
  job.set_kind(
      v1::JobSpec::descriptor()->FindFieldByNumber(spec.task_case())->name());
  job.set_topology(snapshot->info().name());
  job.set_revision(snapshot->revision());
  NINES_RETURN_IF_ERROR(Change([&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const bool raced, repeated(transaction));
    if (raced) return absl::OkStatus();
    NINES_ASSIGN_OR_RETURN(
        const auto waiting,
        job_store::IdsInState(transaction, v1::JOB_STATE_QUEUED));
    if (std::ssize(waiting) >= options_.max_queued) {
      return Error(v1::ERROR_REASON_QUEUE_FULL, "the queue is full, with ",
                   Count(waiting.size(), "job"),
                   " waiting; cancel one or try again later");
    }
    return job_store::Add(transaction, job, spec, fingerprint);
  }));
  queued_.Notify();
  return Get(request.id());
}

absl::StatusOr<v1::Job> JobQueue::Get(const std::string& id) {
  return database_.Fetch([&](Transaction& transaction) {
    return job_store::GetWithResult(transaction, id);
  });
}

absl::StatusOr<v1::ListJobsResponse> JobQueue::List(
    const v1::ListJobsRequest& request) {
  return database_.Fetch([&](Transaction& transaction) {
    return job_store::List(transaction, request);
  });
}

absl::StatusOr<v1::Job> JobQueue::Cancel(const std::string& id,
                                         const std::stop_token& stop) {
  uint32_t sequence = 0;
  NINES_RETURN_IF_ERROR(Change([&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(job_store::Stored stored,
                           job_store::Get(transaction, id));
    sequence = stored.job.progress().sequence();
    if (stored.job.state() == v1::JOB_STATE_QUEUED) {
      return job_store::Record(transaction, stored.job,
                               InState(v1::JOB_STATE_CANCELLED));
    }
    return job_store::RequestCancel(transaction, id);
  }));
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = running_.find(id); found != running_.end())
      found->second.request_stop();
  }
  NINES_RETURN_IF_ERROR(Watch(id, sequence, stop, [](const v1::JobEvent&) {
                          return true;
                        }).status());
  return Get(id);
}

absl::Status JobQueue::Delete(const std::string& id) {
  return Change([&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const job_store::Stored stored,
                           job_store::Get(transaction, id));
    if (job_store::Ended(stored.job.state()))
      return job_store::Delete(transaction, id);
    return Error(v1::ERROR_REASON_IN_USE, "job ", Quote(id),
                 " has not ended; cancel it first");
  });
}

absl::StatusOr<bool> JobQueue::Watch(
    const std::string& id, uint32_t after, const std::stop_token& stop,
    const std::function<bool(const v1::JobEvent&)>& write) {
  while (!stop.stop_requested()) {
    const uint64_t version = changed_.version();
    bool ended = false;
    NINES_ASSIGN_OR_RETURN(
        const std::vector<v1::JobEvent> events,
        database_.Fetch([&](Transaction& transaction)
                            -> absl::StatusOr<std::vector<v1::JobEvent>> {
          NINES_ASSIGN_OR_RETURN(const job_store::Stored stored,
                                 job_store::Get(transaction, id));
          ended = job_store::Ended(stored.job.state());
          return job_store::EventsAfter(transaction, id, after);
        }));
    for (const v1::JobEvent& event : events) {
      if (!write(event)) return false;
      after = event.sequence();
    }
    if (ended) return true;
    changed_.Wait(version, stop);
  }
  return false;
}

void JobQueue::Work() {
  while (!closing_.stop_requested()) {
    const uint64_t version = queued_.version();
    const std::stop_source stop;
    const absl::StatusOr<std::optional<v1::Job>> job = Claim(stop);
    if (!job.ok()) {
      std::this_thread::sleep_for(kStoreRetryWait);
    } else if (job->has_value()) {
      Run(**job, stop);
    } else {
      queued_.Wait(version, closing_.get_token());
    }
  }
}

absl::StatusOr<std::optional<v1::Job>> JobQueue::Claim(
    const std::stop_source& stop) {
  std::optional<v1::Job> job;
  // Held over the transaction, so that whoever sees the job running can stop
  // it.
  const std::lock_guard lock(mutex_);
  NINES_RETURN_IF_ERROR(Change([&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(
        const auto waiting,
        job_store::IdsInState(transaction, v1::JOB_STATE_QUEUED));
    if (waiting.empty()) return absl::OkStatus();
    NINES_ASSIGN_OR_RETURN(job_store::Stored stored,
                           job_store::Get(transaction, waiting[0]));
    job = std::move(stored.job);
    job->set_attempts(job->attempts() + 1);
    return job_store::Record(transaction, *job, InState(v1::JOB_STATE_RUNNING));
  }));
  if (job) running_[job->id()] = stop;
  return job;
}

void JobQueue::Run(const v1::Job& job, const std::stop_source& stop) {
  const std::stop_callback on_close(closing_.get_token(),
                                    [&] { stop.request_stop(); });
  v1::JobEvent last;
  const absl::StatusOr<v1::JobResult> result =
      Execute(job, stop.get_token(), last);
  {
    const std::lock_guard lock(mutex_);
    running_.erase(job.id());
  }
  // Hours of work are worth waiting for a full disk to be cleared.
  while (!Finish(job.id(), last, result).ok() && !closing_.stop_requested()) {
    std::this_thread::sleep_for(kStoreRetryWait);
  }
}

absl::StatusOr<v1::JobResult> JobQueue::Execute(const v1::Job& job,
                                                const std::stop_token& stop,
                                                v1::JobEvent& last) {
  NINES_ASSIGN_OR_RETURN(v1::JobSpec spec,
                         database_.Fetch([&](Transaction& transaction) {
                           return job_store::GetSpec(transaction, job.id());
                         }));
  SnapshotPtr snapshot = catalog_.Get(job.topology()).value_or(nullptr);
  if (snapshot == nullptr || snapshot->revision() != job.revision()) {
    NINES_ASSIGN_OR_RETURN(
        const std::shared_ptr<Snapshot> rebuilt,
        Snapshot::Create(
            std::move(*spec.mutable_topology()->mutable_inline_topology()),
            Snapshot::Use::kManyRequests));
    v1::TopologyInfo info;
    info.set_name(job.topology());
    info.set_revision(job.revision());
    rebuilt->set_info(info);
    snapshot = rebuilt;
  }
  NINES_ASSIGN_OR_RETURN(Task task, Prepare(*snapshot, spec));
  Execution execution(std::move(task), stop, options_.yielding);
  std::optional<absl::StatusOr<v1::JobResult>> result;
  while (!(result = execution.Await(kEventInterval))) {
    const v1::JobEvent event = execution.progress();
    if (event.SerializeAsString() == last.SerializeAsString()) continue;
    last = event;
    // Progress that cannot be stored is not worth ending the job for.
    Change([&](Transaction& transaction) -> absl::Status {
      NINES_ASSIGN_OR_RETURN(job_store::Stored stored,
                             job_store::Get(transaction, job.id()));
      return job_store::Record(transaction, stored.job,
                               InState(v1::JOB_STATE_RUNNING, event));
    }).IgnoreError();
  }
  last = execution.progress();
  return *std::move(result);
}

absl::Status JobQueue::Finish(const std::string& id, v1::JobEvent last,
                              const absl::StatusOr<v1::JobResult>& result) {
  return Change([&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(job_store::Stored stored,
                           job_store::Get(transaction, id));
    if (!result.ok()) {
      *stored.job.mutable_error() = ToError(result.status());
      return job_store::Record(transaction, stored.job,
                               InState(v1::JOB_STATE_FAILED, last));
    }
    if (closing_.stop_requested() && !stored.cancel_requested) {
      return job_store::Record(transaction, stored.job,
                               InState(v1::JOB_STATE_QUEUED));
    }
    last.set_state(stored.cancel_requested ? v1::JOB_STATE_CANCELLED
                                           : v1::JOB_STATE_DONE);
    return job_store::Record(transaction, stored.job, last, *result);
  });
}

}  // namespace nines
