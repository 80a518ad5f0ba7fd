#include "service/store/postgres_session.h"

#include <libpq-fe.h>
#include <poll.h>

#include <array>

#include "service/base/status.h"
#include "service/store/postgres_values.h"

namespace nines {
namespace {

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

// Of advisory locks: "nine" in ASCII, to keep clear of other programs' keys.
constexpr int64_t kTurnKeys = int64_t{0x6e696e65} << 32;

// A server that is frozen or cut off must not keep its locks, and a commit must
// be on disk whatever the database's default. Every frequent statement has its
// index, and a plan that was made while a table was small must use it too.
constexpr const char* kSettings =
    "SELECT set_config('idle_in_transaction_session_timeout', '15s', false), "
    "set_config('lock_timeout', '20s', false), "
    "set_config('enable_seqscan', 'off', false), "
    "set_config('enable_bitmapscan', 'off', false), "
    "set_config('jit', 'off', false), "
    "set_config('synchronous_commit', "
    "replace(current_setting('synchronous_commit'), 'off', 'on'), false), "
    "current_setting('server_encoding')";

absl::Status Failure(PGconn* connection, const PGresult* result) {
  const char* const state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
  const char* const primary =
      PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
  const std::string code = state == nullptr ? "" : state;
  std::string detail =
      primary == nullptr ? PQerrorMessage(connection) : primary;
  detail = detail.substr(0, detail.find('\n'));
  if (code == "53100") {
    return Error(
        v1::ERROR_REASON_STORE_FULL,
        "the store's disk is full, and nothing was changed; free some space");
  }
  if (code == "XX001" || code == "XX002")
    return Error(v1::ERROR_REASON_STORE_DAMAGED, "the store is damaged (",
                 detail, ")");
  return Error(v1::ERROR_REASON_STORE_UNAVAILABLE, "the store cannot be used (",
               detail, ")");
}

}  // namespace

PostgresSession::PostgresSession(pg_conn* connection)
    : connection_(connection, PQfinish) {}

absl::StatusOr<std::unique_ptr<PostgresSession>> PostgresSession::Open(
    const std::string& uri, bool to_write) {
  // The address overrides those before it.
  const std::array<const char*, 9> keys = {
      "connect_timeout",  "keepalives_idle",      "keepalives_interval",
      "tcp_user_timeout", "target_session_attrs", "fallback_application_name",
      "dbname",           "client_encoding",      nullptr};
  const std::array<const char*, 9> values = {
      "3",     "5",         "2",    "10000", to_write ? "read-write" : "any",
      "nines", uri.c_str(), "UTF8", nullptr};
  std::unique_ptr<PostgresSession> session(
      new PostgresSession(PQconnectdbParams(keys.data(), values.data(), 1)));
  if (session->broken()) return Failure(session->connection_.get(), nullptr);
  PQsetNoticeProcessor(
      session->connection_.get(), [](void*, const char*) {}, nullptr);
  NINES_ASSIGN_OR_RETURN(const Rows settings, session->Query(kSettings, {}));
  if (const std::string& encoding = settings[0].Text(6);
      encoding != "UTF8" && encoding != "SQL_ASCII")
    return BadRequest("the database's encoding is ", encoding,
                      "; create it with ENCODING 'UTF8'");
  if (!to_write) {
    NINES_RETURN_IF_ERROR(
        session->Execute("SET idle_in_transaction_session_timeout = '1h'"));
  }
  return session;
}

absl::StatusOr<Rows> PostgresSession::Query(
    const std::string& sql, const std::vector<SqlValue>& parameters) {
  PGconn* const connection = connection_.get();
  const PostgresParameters bound(parameters);
  const auto count = static_cast<int>(parameters.size());
  auto statement = prepared_.find({sql, bound.types});
  if (statement == prepared_.end()) {
    const std::string name = absl::StrCat("s", prepared_.size());
    const Result made(PQprepare(connection, name.c_str(), sql.c_str(), count,
                                bound.types.data()),
                      PQclear);
    if (PQresultStatus(made.get()) != PGRES_COMMAND_OK)
      return Failure(connection, made.get());
    statement = prepared_.emplace(std::pair(sql, bound.types), name).first;
  }
  const Result result(
      PQexecPrepared(connection, statement->second.c_str(), count,
                     bound.values.data(), bound.lengths.data(),
                     bound.binary.data(), 1),
      PQclear);
  const ExecStatusType status = PQresultStatus(result.get());
  if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK)
    return Failure(connection, result.get());
  // After a failed statement, COMMIT succeeds and rolls back.
  if (sql == "COMMIT" && sql != PQcmdStatus(result.get()))
    return Error(v1::ERROR_REASON_STORE_UNAVAILABLE,
                 "the store rolled the change back");
  return ReadRows(result.get());
}

absl::StatusOr<std::vector<std::string>> PostgresSession::TableNames() {
  return Texts(
      "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()",
      {});
}

Dialect PostgresSession::dialect() const {
  return {"TEXT COLLATE \"C\"", true, true};
}

absl::StatusOr<int64_t> PostgresSession::Now() {
  return Number(
      "SELECT CAST(extract(epoch FROM clock_timestamp()) * 1000000 AS BIGINT)",
      {});
}

absl::Status PostgresSession::Announce(Topic topic) {
  return Execute("SELECT pg_notify('nines', $1)",
                 {absl::StrCat(static_cast<int>(topic))});
}

absl::Status PostgresSession::TakeTurn(Turn turn) {
  return Execute("SELECT pg_advisory_xact_lock($1)",
                 {kTurnKeys + static_cast<int>(turn)});
}

bool PostgresSession::broken() const {
  return PQstatus(connection_.get()) != CONNECTION_OK;
}

bool PostgresSession::in_transaction() const {
  return PQtransactionStatus(connection_.get()) != PQTRANS_IDLE;
}

absl::Status PostgresSession::Listen() { return Execute("LISTEN nines"); }

absl::StatusOr<std::vector<Topic>> PostgresSession::Hear(
    std::chrono::milliseconds wait) {
  pollfd socket = {PQsocket(connection_.get()), POLLIN, 0};
  poll(&socket, 1, static_cast<int>(wait.count()));
  if (PQconsumeInput(connection_.get()) == 0)
    return Failure(connection_.get(), nullptr);
  std::vector<Topic> topics;
  while (PGnotify* const heard = PQnotifies(connection_.get())) {
    for (const Topic topic : kTopics) {
      if (absl::StrCat(static_cast<int>(topic)) == heard->extra)
        topics.push_back(topic);
    }
    PQfreemem(heard);
  }
  return topics;
}

}  // namespace nines
