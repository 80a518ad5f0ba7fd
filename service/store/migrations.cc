#include "service/store/migrations.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/base/status.h"

namespace nines {
namespace {

// Step i makes format i + 1. A step that has been released never changes. Each
// new one comes with a sample store of the format before it, in
// tests/service/store/formats.
constexpr std::array kSteps = {
    // A deleted topology keeps its row, so that its revisions are not reused.
    R"(
CREATE TABLE nines_format (version BIGINT NOT NULL);
INSERT INTO nines_format VALUES (0);
CREATE TABLE topologies (
  name TEXT PRIMARY KEY, revision BIGINT NOT NULL, deleted BIGINT NOT NULL);
CREATE TABLE revisions (
  name TEXT NOT NULL, revision BIGINT NOT NULL, info BYTEA NOT NULL,
  topology BYTEA NOT NULL, PRIMARY KEY (name, revision)))",

    // `place` sorts jobs by the time that they were accepted. What is large
    // stands apart from the row that every event rewrites.
    R"(
CREATE TABLE jobs (
  id TEXT PRIMARY KEY, place TEXT NOT NULL UNIQUE, fingerprint TEXT NOT NULL,
  state BIGINT NOT NULL, cancel_requested BIGINT NOT NULL,
  crashes BIGINT NOT NULL, job BYTEA NOT NULL);
CREATE INDEX jobs_by_state ON jobs (state, place);
CREATE TABLE job_data (
  id TEXT PRIMARY KEY, spec BYTEA NOT NULL, result BYTEA NOT NULL);
CREATE TABLE job_events (
  id TEXT NOT NULL, sequence BIGINT NOT NULL, event BYTEA NOT NULL,
  PRIMARY KEY (id, sequence));
CREATE TABLE reservations (
  topology TEXT NOT NULL, id TEXT NOT NULL, fingerprint TEXT NOT NULL,
  expires BIGINT NOT NULL, reservation BYTEA NOT NULL,
  PRIMARY KEY (topology, id));
CREATE INDEX reservations_by_expiry ON reservations (topology, expires);
CREATE TABLE link_loads (
  topology TEXT NOT NULL, link TEXT NOT NULL, booked DOUBLE PRECISION NOT NULL,
  paths BIGINT NOT NULL, PRIMARY KEY (topology, link));
CREATE TABLE diversity (
  topology TEXT NOT NULL, other TEXT NOT NULL, id TEXT NOT NULL,
  PRIMARY KEY (topology, other, id)))",

    // A job that had not ended gets one part, waiting or under a lease that is
    // over. Its messages start empty, which an empty blob stands for.
    R"(
CREATE TABLE job_parts (
  id TEXT NOT NULL, part BIGINT NOT NULL, parts BIGINT NOT NULL,
  place TEXT NOT NULL, bytes BIGINT NOT NULL, state BIGINT NOT NULL,
  server BIGINT NOT NULL, token BIGINT NOT NULL, lease_end BIGINT NOT NULL,
  progress BYTEA NOT NULL, result BYTEA NOT NULL, PRIMARY KEY (id, part));
CREATE INDEX job_parts_by_state ON job_parts (state, place, part);
INSERT INTO job_parts
  SELECT id, 0, 1, place, 0, state - 1, 0, 0, 0, result, result
  FROM jobs JOIN job_data USING (id) WHERE state < 3;
CREATE TABLE audit (place TEXT PRIMARY KEY, record BYTEA NOT NULL))",

    // SQL cannot read a reservation, so the server that opens the store fills
    // `link_users` and `impairments` for each topology in `unchecked`. The
    // index by expiry now serves all topologies at once.
    R"(
CREATE TABLE link_users (
  topology TEXT NOT NULL, link TEXT NOT NULL, bucket BIGINT NOT NULL,
  ids TEXT NOT NULL, PRIMARY KEY (topology, link, bucket));
CREATE TABLE impairments (
  topology TEXT NOT NULL, id TEXT NOT NULL, kinds BIGINT NOT NULL,
  down BIGINT NOT NULL, digest BIGINT NOT NULL, revision BIGINT NOT NULL,
  PRIMARY KEY (topology, id));
CREATE TABLE reservation_events (
  topology TEXT NOT NULL, sequence BIGINT NOT NULL, event BYTEA NOT NULL,
  PRIMARY KEY (topology, sequence));
CREATE TABLE unchecked (topology TEXT PRIMARY KEY);
INSERT INTO unchecked SELECT name FROM topologies WHERE deleted = 0;
DROP INDEX reservations_by_expiry;
CREATE INDEX reservations_by_expiry ON reservations (expires))",

    R"(
CREATE TABLE link_slots (
  topology TEXT NOT NULL, link TEXT NOT NULL, taken TEXT NOT NULL,
  PRIMARY KEY (topology, link));
CREATE TABLE reservation_tags (
  topology TEXT NOT NULL, tag TEXT NOT NULL, id TEXT NOT NULL,
  PRIMARY KEY (topology, tag, id));
CREATE TABLE works (
  topology TEXT NOT NULL, id TEXT NOT NULL, ends BIGINT NOT NULL,
  works BYTEA NOT NULL, PRIMARY KEY (topology, id)))",

    // Every record starts in no batch: see audit_cursor.h.
    R"(
ALTER TABLE audit ADD COLUMN batch BIGINT NOT NULL DEFAULT 0;
CREATE INDEX audit_by_batch ON audit (batch, place);
CREATE TABLE receipts (
  principal TEXT NOT NULL, id TEXT NOT NULL, fingerprint TEXT NOT NULL,
  expires BIGINT NOT NULL, answer BYTEA NOT NULL, PRIMARY KEY (principal, id));
CREATE INDEX receipts_by_expiry ON receipts (expires))",
};

}  // namespace

int CurrentStoreFormat() { return kSteps.size(); }

absl::StatusOr<int> StoreFormat(Transaction& transaction) {
  NINES_ASSIGN_OR_RETURN(const std::vector<std::string> tables,
                         transaction.TableNames());
  if (tables.empty()) return 0;
  if (std::ranges::count(tables, "nines_format") == 0) {
    return Error(
        v1::ERROR_REASON_STORE_DAMAGED,
        "this is not a Nines store: it holds another program's tables");
  }
  return FormatNumber(transaction);
}

absl::StatusOr<int> FormatNumber(Transaction& transaction) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction.Query("SELECT version FROM nines_format", {}));
  if (rows.size() != 1 || rows[0].Int(0) < 1) {
    return Error(
        v1::ERROR_REASON_STORE_DAMAGED,
        "the store is damaged: it has no format number; restore a backup");
  }
  if (rows[0].Int(0) > CurrentStoreFormat()) {
    return Error(
        v1::ERROR_REASON_STORE_TOO_NEW, "the store has format ", rows[0].Int(0),
        ", from a newer version of Nines; this one reads up to format ",
        CurrentStoreFormat());
  }
  return static_cast<int>(rows[0].Int(0));
}

absl::Status Migrate(Database& database, int wanted) {
  return database.Write([&](Transaction& transaction) -> absl::Status {
    NINES_RETURN_IF_ERROR(transaction.TakeTurn(Turn::kMigrating));
    NINES_ASSIGN_OR_RETURN(const int format, StoreFormat(transaction));
    if (format >= wanted) return absl::OkStatus();
    for (int step = format; step < wanted; ++step) {
      for (const absl::string_view statement :
           absl::StrSplit(kSteps[step], ';')) {
        NINES_RETURN_IF_ERROR(transaction.Execute(absl::StrReplaceAll(
            statement, {{"TEXT", transaction.dialect().text}})));
      }
    }
    return transaction.Execute("UPDATE nines_format SET version = $1",
                               {int64_t{wanted}});
  });
}

}  // namespace nines
