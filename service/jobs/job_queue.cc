#include "service/jobs/job_queue.h"

#include "service/base/status.h"
#include "service/jobs/job_life.h"
#include "service/store/audit.h"
#include "service/store/receipts.h"

namespace nines {
namespace {

absl::Status Note(Transaction& transaction, const char* action,
                  const v1::Job& job) {
  return Audit(transaction, {action, job.topology(), job.id(), job.kind()});
}

}  // namespace

absl::StatusOr<v1::Job> JobQueue::Start(const v1::StartJobRequest& request) {
  NINES_RETURN_IF_ERROR(CheckName("the job's id", request.id()));
  const std::string fingerprint = Fingerprint(request.spec());
  const auto repeated = [&](Transaction& transaction,
                            Locking locking) -> absl::StatusOr<bool> {
    NINES_ASSIGN_OR_RETURN(const auto stored,
                           job_store::Find(transaction, request.id(), locking));
    if (!stored || stored->fingerprint == fingerprint)
      return stored.has_value();
    return Error(v1::ERROR_REASON_ID_IN_USE, "job ", Quote(request.id()),
                 " was started with another request; choose a new id");
  };
  // First, since the topology may have changed or gone since the original call.
  NINES_ASSIGN_OR_RETURN(bool known,
                         database_.Fetch([&](Transaction& transaction) {
                           return repeated(transaction, Locking::kNone);
                         }));
  // A standby may lack the job yet. A commit that has locked a row waits for
  // it.
  if (known && database_.shared()) {
    NINES_RETURN_IF_ERROR(
        database_.Write([&](Transaction& transaction) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(known, repeated(transaction, Locking::kWait));
          return absl::OkStatus();
        }));
  }
  if (known) return Get(request.id());

  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         catalog_.Resolve(request.spec().topology()));
  NINES_RETURN_IF_ERROR(workers_.Prepare(*snapshot, request.spec()).status());
  NINES_ASSIGN_OR_RETURN(const JobKind kind, kinds_.Of(request.spec()));
  v1::JobSpec spec = request.spec();
  *spec.mutable_topology()->mutable_inline_topology() = snapshot->topology();
  const Actor actor = CurrentActor();
  spec.mutable_caller()->set_principal(actor.principal);
  spec.mutable_caller()->set_peer(actor.peer);
  spec.mutable_caller()->set_request_id(actor.request_id);
  v1::Job job;
  job.set_id(request.id());
  job.set_kind(std::string(kind.name));
  job.set_topology(snapshot->info().name());
  job.set_revision(snapshot->revision());
  NINES_RETURN_IF_ERROR(
      ChangeJobs(database_, [&](Transaction& transaction) -> absl::Status {
        NINES_RETURN_IF_ERROR(transaction.TakeTurn(Turn::kQueueing));
        NINES_ASSIGN_OR_RETURN(const bool raced,
                               repeated(transaction, Locking::kWait));
        if (raced) return absl::OkStatus();
        NINES_ASSIGN_OR_RETURN(
            const int64_t waiting,
            job_store::CountInState(transaction, v1::JOB_STATE_QUEUED));
        // Other jobs must not crowd out an urgent one.
        if (waiting >= int64_t{max_queued_} * (kind.urgent ? 2 : 1)) {
          return Error(v1::ERROR_REASON_QUEUE_FULL, "the queue is full, with ",
                       Count(waiting, "job"),
                       " waiting; cancel one or try again later");
        }
        NINES_RETURN_IF_ERROR(
            job_store::Add(transaction, job, spec, fingerprint));
        // One server gives a job all its cores, and gains nothing by parts.
        NINES_RETURN_IF_ERROR(job_store::AddParts(
            transaction, job.id(),
            database_.shared() && kind.split != nullptr
                ? kind.split(*snapshot, spec)
                : 1,
            kind.urgent ? job_store::kUrgent
                        : kind.EstimatedBytes(*snapshot, spec)));
        return Note(transaction, "start-job", job);
      }));
  database_.signal(Topic::kJobsWaiting).Notify();
  return Get(request.id());
}

absl::StatusOr<v1::Job> JobQueue::Get(const std::string& id) {
  return database_.Fetch([&](Transaction& transaction) {
    return job_store::GetWithResult(transaction, id);
  });
}

absl::StatusOr<v1::Job> JobQueue::GetAnswered(const std::string& id) {
  NINES_ASSIGN_OR_RETURN(v1::Job job, Get(id));
  if (job.result().answer_case() != v1::JobResult::ANSWER_NOT_SET) return job;
  return BadRequest("job ", Quote(id),
                    job_store::Ended(job.state())
                        ? " has ended without a result"
                        : " has not ended; wait for it, or cancel it");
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
  NINES_RETURN_IF_ERROR(
      ChangeJobs(database_, [&](Transaction& transaction) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(job_store::Stored stored,
                               job_store::Get(transaction, id, Locking::kWait));
        sequence = stored.job.progress().sequence();
        if (job_store::Ended(stored.job.state()) || stored.cancel_requested)
          return absl::OkStatus();
        NINES_RETURN_IF_ERROR(job_life::Cancel(transaction, kinds_, stored));
        return Note(transaction, "cancel-job", stored.job);
      }));
  database_.signal(Topic::kJobsCancelled).Notify();
  NINES_RETURN_IF_ERROR(Watch(id, sequence, stop, [](const v1::JobEvent&) {
                          return true;
                        }).status());
  return Get(id);
}

absl::Status JobQueue::Delete(const std::string& id) {
  return ChangeJobs(database_, [&](Transaction& transaction) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const job_store::Stored stored,
                           job_store::Get(transaction, id, Locking::kWait));
    if (!job_store::Ended(stored.job.state()))
      return Error(v1::ERROR_REASON_IN_USE, "job ", Quote(id),
                   " has not ended; cancel it first");
    NINES_RETURN_IF_ERROR(job_store::Delete(transaction, id));
    NINES_RETURN_IF_ERROR(KeepReceipt(transaction, v1::DeleteJobResponse()));
    return Note(transaction, "delete-job", stored.job);
  });
}

absl::StatusOr<bool> JobQueue::Watch(
    const std::string& id, uint32_t after, const std::stop_token& stop,
    const std::function<bool(const v1::JobEvent&)>& write) {
  const ChangeSignal& changed = database_.signal(Topic::kJobEvents);
  while (!stop.stop_requested()) {
    const uint64_t version = changed.version();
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
    changed.Wait(version, stop);
  }
  return false;
}

}  // namespace nines
