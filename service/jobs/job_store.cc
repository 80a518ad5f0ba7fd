#include "service/jobs/job_store.h"

#include "service/base/status.h"
#include "service/store/page.h"

namespace nines::job_store {
namespace {

absl::Status NoSuchJob(const std::string& id) {
  return Error(v1::ERROR_REASON_NOT_FOUND, "there is no job ", Quote(id));
}

absl::Status ReadColumn(Transaction& transaction, const std::string& column,
                        const std::string& id,
                        google::protobuf::MessageLite& message) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction.Query("SELECT " + column + " FROM job_data WHERE id = $1",
                        {id}));
  return rows.empty() ? NoSuchJob(id) : rows[0].Unseal(0, message);
}

}  // namespace

bool Ended(v1::JobState state) { return state >= v1::JOB_STATE_DONE; }

absl::StatusOr<std::optional<Stored>> Find(Transaction& transaction,
                                           const std::string& id,
                                           Locking locking) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction.Query(
          absl::StrCat(
              "SELECT job, fingerprint, cancel_requested FROM jobs WHERE id = "
              "$1",
              transaction.dialect().Clause(locking)),
          {id}));
  if (rows.empty()) return std::nullopt;
  Stored stored = {{}, rows[0].Text(1), rows[0].Int(2) != 0};
  NINES_RETURN_IF_ERROR(rows[0].Unseal(0, stored.job));
  return stored;
}

absl::StatusOr<Stored> Get(Transaction& transaction, const std::string& id,
                           Locking locking) {
  NINES_ASSIGN_OR_RETURN(std::optional<Stored> stored,
                         Find(transaction, id, locking));
  if (!stored) return NoSuchJob(id);
  return *std::move(stored);
}

absl::StatusOr<v1::Job> GetWithResult(Transaction& transaction,
                                      const std::string& id) {
  NINES_ASSIGN_OR_RETURN(Stored stored, Get(transaction, id));
  if (Ended(stored.job.state())) {
    NINES_RETURN_IF_ERROR(
        ReadColumn(transaction, "result", id, *stored.job.mutable_result()));
  }
  return std::move(stored.job);
}

absl::StatusOr<v1::JobSpec> GetSpec(Transaction& transaction,
                                    const std::string& id) {
  v1::JobSpec spec;
  NINES_RETURN_IF_ERROR(ReadColumn(transaction, "spec", id, spec));
  return spec;
}

absl::StatusOr<v1::ListJobsResponse> List(Transaction& transaction,
                                          const v1::ListJobsRequest& request) {
  v1::ListJobsResponse response;
  NINES_ASSIGN_OR_RETURN(const Rows rows,
                         ReadPage(transaction,
                                  "SELECT place, job FROM jobs WHERE place > "
                                  "$1 ORDER BY place LIMIT $2",
                                  {request.page_token()}, request, response));
  for (const Row& row : rows)
    NINES_RETURN_IF_ERROR(row.Unseal(1, *response.add_jobs()));
  return response;
}

absl::StatusOr<int64_t> CountInState(Transaction& transaction,
                                     v1::JobState state) {
  return transaction.Number("SELECT count(*) FROM jobs WHERE state = $1",
                            {int64_t{state}});
}

absl::StatusOr<std::vector<v1::JobEvent>> EventsAfter(Transaction& transaction,
                                                      const std::string& id,
                                                      uint32_t sequence) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction.Query("SELECT event FROM job_events WHERE id = $1 AND "
                        "sequence > $2 ORDER BY sequence",
                        {id, int64_t{sequence}}));
  std::vector<v1::JobEvent> events;
  for (const Row& row : rows)
    NINES_RETURN_IF_ERROR(row.Unseal(0, events.emplace_back()));
  return events;
}

absl::Status Add(Transaction& transaction, v1::Job& job,
                 const v1::JobSpec& spec, const std::string& fingerprint) {
  NINES_ASSIGN_OR_RETURN(const int64_t now, transaction.Now());
  *job.mutable_create_time() = ToTimestamp(now);
  NINES_RETURN_IF_ERROR(transaction.Execute(
      "INSERT INTO jobs VALUES ($1, $2, $3, 0, 0, 0, $4)",
      {job.id(), PlaceAt(now) + job.id(), fingerprint, Blob()}));
  NINES_RETURN_IF_ERROR(
      transaction.Execute("INSERT INTO job_data VALUES ($1, $2, $3)",
                          {job.id(), Seal(spec), Blob()}));
  v1::JobEvent event;
  event.set_state(v1::JOB_STATE_QUEUED);
  return Record(transaction, job, event);
}

absl::Status Record(Transaction& transaction, v1::Job& job, v1::JobEvent event,
                    const v1::JobResult& result) {
  event.set_sequence(job.progress().sequence() + 1);
  job.set_state(event.state());
  *job.mutable_progress() = event;
  if (Ended(job.state())) {
    NINES_ASSIGN_OR_RETURN(const int64_t now, transaction.Now());
    *job.mutable_end_time() = ToTimestamp(now);
    NINES_RETURN_IF_ERROR(transaction.Execute(
        "UPDATE job_data SET spec = $2, result = $3 WHERE id = $1",
        {job.id(), Blob(), Seal(result)}));
  }
  NINES_RETURN_IF_ERROR(transaction.Announce(Topic::kJobEvents));
  const int64_t sequence = event.sequence();
  NINES_RETURN_IF_ERROR(
      transaction.Execute("UPDATE jobs SET state = $2, job = $3 WHERE id = $1",
                          {job.id(), int64_t{job.state()}, Seal(job)}));
  NINES_RETURN_IF_ERROR(transaction.Execute(
      "DELETE FROM job_events WHERE id = $1 AND sequence <= $2",
      {job.id(), sequence - kKeptEvents}));
  return transaction.Execute("INSERT INTO job_events VALUES ($1, $2, $3)",
                             {job.id(), sequence, Seal(event)});
}

absl::Status RequestCancel(Transaction& transaction, const std::string& id) {
  NINES_RETURN_IF_ERROR(transaction.Announce(Topic::kJobsCancelled));
  return transaction.Execute(
      "UPDATE jobs SET cancel_requested = 1 WHERE id = $1", {id});
}

absl::StatusOr<int> CountCrash(Transaction& transaction,
                               const std::string& id) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows, transaction.Query("UPDATE jobs SET crashes = crashes + "
                                         "1 WHERE id = $1 RETURNING crashes",
                                         {id}));
  return static_cast<int>(rows[0].Int(0));
}

absl::Status Delete(Transaction& transaction, const std::string& id) {
  for (const std::string table : {"jobs", "job_data", "job_events"}) {
    NINES_RETURN_IF_ERROR(
        transaction.Execute("DELETE FROM " + table + " WHERE id = $1", {id}));
  }
  return absl::OkStatus();
}

}  // namespace nines::job_store
