#include "service/store/postgres_session.h"

#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "service/base/status.h"
#include "service/store/patience.h"
#include "service/store/postgres_values.h"

namespace nines {
namespace {

// Of advisory locks: "nine" in ASCII, to keep clear of other programs' keys.
constexpr int64_t kTurnKeys = int64_t{0x6e696e65} << 32;

// How often a wait looks for a stop request.
constexpr std::chrono::milliseconds kPollTick(20);

// A server that is frozen or cut off must not keep its locks, and a commit must
// be on disk whatever the database's default. Every frequent statement has its
// index, and a plan that was made while a table was small must use it too. Only
// a warning tells of a commit that was not replicated.
constexpr const char* kSettings =
    "SELECT current_setting('server_encoding'), "
    "current_setting('transaction_read_only'), "
    "set_config('idle_in_transaction_session_timeout', '15s', false), "
    "set_config('lock_timeout', '20s', false), "
    "set_config('enable_seqscan', 'off', false), "
    "set_config('enable_bitmapscan', 'off', false), "
    "set_config('jit', 'off', false), "
    "set_config('client_min_messages', 'warning', false), "
    "set_config('synchronous_commit', "
    "replace(current_setting('synchronous_commit'), 'off', 'on'), false)";

// A reader locks no rows, so it may pause far longer, as a backup to a slow
// disk does. Not for ever, since it holds back vacuuming and migrations.
constexpr const char* kBeginRead =
    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; "
    "SET LOCAL idle_in_transaction_session_timeout = '30min'";

constexpr const char* kUnusable = "the store cannot be used (";

std::string_view FieldOf(const PGresult* result, int field) {
  const char* const text = PQresultErrorField(result, field);
  return text == nullptr ? "" : text;
}

// libpq applies it only when it blocks.
double ConnectTimeoutSeconds(PGconn* connection) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      PQconninfo(connection), PQconninfoFree);
  int seconds = 0;
  for (const PQconninfoOption* option = options.get();
       option != nullptr && option->keyword != nullptr; ++option) {
    if (option->keyword == std::string_view("connect_timeout") &&
        option->val != nullptr && absl::SimpleAtoi(option->val, &seconds) &&
        seconds > 0)
      return seconds;
  }
  return std::numeric_limits<double>::infinity();
}

// After a failed statement, COMMIT succeeds and rolls back.
absl::Status CheckCommitted(PGresult* result) {
  if (PQcmdStatus(result) == std::string_view("COMMIT"))
    return absl::OkStatus();
  return Error(v1::ERROR_REASON_STORE_UNAVAILABLE,
               "the store rolled the change back");
}

absl::Status OutcomeUnknown(const std::string& cause) {
  return Error(v1::ERROR_REASON_STORE_UNAVAILABLE,
               "the outcome of the commit is unknown, so the store may or may "
               "not keep the change (",
               cause, ")");
}

}  // namespace

absl::Status StoreUnusable(const std::string& cause) {
  return Error(v1::ERROR_REASON_STORE_UNAVAILABLE, kUnusable, cause, ")");
}

std::string CauseOf(const absl::Status& status) {
  absl::string_view cause = status.message();
  if (absl::ConsumePrefix(&cause, kUnusable)) absl::ConsumeSuffix(&cause, ")");
  return cause.empty() ? "the call was cancelled" : std::string(cause);
}

PostgresSession::PostgresSession(pg_conn* connection, std::stop_token host_lost)
    : connection_(connection, PQfinish), host_lost_(std::move(host_lost)) {}

absl::StatusOr<std::unique_ptr<PostgresSession>> PostgresSession::Open(
    const std::string& address, std::stop_token host_lost) {
  // The address overrides those before it.
  const std::array<const char*, 8> keys = {
      "connect_timeout",           "keepalives_idle",
      "keepalives_interval",       "tcp_user_timeout",
      "fallback_application_name", "dbname",
      "client_encoding",           nullptr};
  const std::array<const char*, 8> values = {
      "3", "5", "2", "10000", "nines", address.c_str(), "UTF8", nullptr};
  std::unique_ptr<PostgresSession> session(
      new PostgresSession(PQconnectStartParams(keys.data(), values.data(), 1),
                          std::move(host_lost)));
  const WithPatience patience(
      PatienceWithin(ConnectTimeoutSeconds(session->connection_.get())));
  NINES_RETURN_IF_ERROR(session->Connect());
  NINES_RETURN_IF_ERROR(session->Configure());
  return session;
}

absl::Status PostgresSession::Connect() {
  PGconn* const connection = connection_.get();
  // By the source file, since the text is in the server's language.
  PQsetNoticeReceiver(
      connection,
      [](void* cut_short, const PGresult* notice) {
        if (FieldOf(notice, PG_DIAG_SOURCE_FILE) == "syncrep.c")
          *static_cast<bool*>(cut_short) = true;
      },
      &replication_cut_short_);
  for (auto next = PGRES_POLLING_WRITING; next != PGRES_POLLING_OK;) {
    if (next == PGRES_POLLING_FAILED || PQstatus(connection) == CONNECTION_BAD)
      return Failure(nullptr);
    NINES_ASSIGN_OR_RETURN(
        const bool ready,
        Poll(next == PGRES_POLLING_READING ? POLLIN : POLLOUT));
    if (ready) next = PQconnectPoll(connection);
  }
  return PQsetnonblocking(connection, 1) == 0 ? absl::OkStatus()
                                              : Failure(nullptr);
}

absl::Status PostgresSession::Configure() {
  // Ends the statement of a closed connection. A server that cannot, as before
  // version 14, refuses this, and lets the statement run out.
  Send("SET client_connection_check_interval = '200ms'").IgnoreError();
  NINES_ASSIGN_OR_RETURN(const Result result, Send(kSettings));
  const Rows settings = ReadRows(result.get());
  read_only_ = settings[0].Text(1) == "on";
  if (const std::string& encoding = settings[0].Text(0);
      encoding != "UTF8" && encoding != "SQL_ASCII")
    return BadRequest("the database's encoding is ", encoding,
                      "; create it with ENCODING 'UTF8'");
  return absl::OkStatus();
}

absl::Status PostgresSession::Failure(const PGresult* result) {
  const std::string_view code = FieldOf(result, PG_DIAG_SQLSTATE);
  std::string detail(FieldOf(result, PG_DIAG_MESSAGE_PRIMARY));
  if (detail.empty()) detail = PQerrorMessage(connection_.get());
  std::ranges::replace_if(detail, absl::ascii_isspace, ' ');
  absl::RemoveExtraAsciiWhitespace(&detail);
  if (code == "25006") read_only_ = true;
  if (code == "53100") {
    return Error(
        v1::ERROR_REASON_STORE_FULL,
        "the store's disk is full, and nothing was changed; free some space");
  }
  if (code == "XX001" || code == "XX002")
    return Error(v1::ERROR_REASON_STORE_DAMAGED, "the store is damaged (",
                 detail, ")");
  return StoreUnusable(detail);
}

absl::Status PostgresSession::MaySend() {
  if (gave_up_.ok() && CurrentPatience().Exhausted()) {
    // The store is not to blame.
    gave_up_ = CurrentPatience().stop.stop_requested()
                   ? absl::CancelledError()
                   : absl::DeadlineExceededError("the call ran out of time");
  }
  return gave_up_;
}

absl::StatusOr<bool> PostgresSession::Poll(int16_t events) {
  const Patience& patience = CurrentPatience();
  if (patience.Exhausted()) return gave_up_ = GaveUpWaiting();
  if (host_lost_.stop_requested())
    return gave_up_ =
               StoreUnusable("its server is lost, or has become read-only");
  const auto wait =
      std::chrono::ceil<std::chrono::milliseconds>(std::clamp<Clock::duration>(
          patience.deadline - Clock::now(), {}, kPollTick));
  pollfd socket = {PQsocket(connection_.get()), events, 0};
  return poll(&socket, 1, static_cast<int>(wait.count())) > 0;
}

absl::StatusOr<PostgresSession::Result> PostgresSession::Exchange(
    int accepted) {
  PGconn* const connection = connection_.get();
  if (accepted == 0) return Failure(nullptr);
  // The server may not read on until it has been able to write.
  while (PQflush(connection) > 0) {
    NINES_RETURN_IF_ERROR(Poll(POLLIN | POLLOUT).status());
    if (PQconsumeInput(connection) == 0) return Failure(nullptr);
  }
  Result kept(nullptr, PQclear);
  for (bool failed = false;;) {
    while (PQisBusy(connection) != 0) {
      NINES_RETURN_IF_ERROR(Poll(POLLIN).status());
      // Even if the socket has nothing, since TLS may hold some back.
      if (PQconsumeInput(connection) == 0) return Failure(kept.get());
    }
    Result next(PQgetResult(connection), PQclear);
    if (next == nullptr) {
      if (failed) return Failure(kept.get());
      return kept;
    }
    if (failed) continue;
    const ExecStatusType status = PQresultStatus(next.get());
    failed = status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK;
    kept = std::move(next);
  }
}

absl::StatusOr<PostgresSession::Result> PostgresSession::Send(
    const char* script) {
  NINES_RETURN_IF_ERROR(MaySend());
  return Exchange(PQsendQuery(connection_.get(), script));
}

absl::StatusOr<Rows> PostgresSession::Query(
    const std::string& sql, const std::vector<SqlValue>& parameters) {
  NINES_RETURN_IF_ERROR(MaySend());
  PGconn* const connection = connection_.get();
  const PostgresParameters bound(parameters);
  const auto count = static_cast<int>(parameters.size());
  auto statement = prepared_.find({sql, bound.types});
  if (statement == prepared_.end()) {
    const std::string name = absl::StrCat("s", names_used_++);
    NINES_RETURN_IF_ERROR(
        Exchange(PQsendPrepare(connection, name.c_str(), sql.c_str(), count,
                               bound.types.data()))
            .status());
    statement = prepared_.emplace(std::pair(sql, bound.types), name).first;
  }
  NINES_ASSIGN_OR_RETURN(
      const Result result,
      Exchange(PQsendQueryPrepared(connection, statement->second.c_str(), count,
                                   bound.values.data(), bound.lengths.data(),
                                   bound.binary.data(), 1)));
  return ReadRows(result.get());
}

absl::Status PostgresSession::BeginRead() { return Send(kBeginRead).status(); }

absl::Status PostgresSession::EndRead() {
  NINES_ASSIGN_OR_RETURN(const Result result, Send("END"));
  return CheckCommitted(result.get());
}

absl::Status PostgresSession::BeginWrite() {
  return Send("BEGIN ISOLATION LEVEL READ COMMITTED").status();
}

absl::Status PostgresSession::Commit() {
  NINES_RETURN_IF_ERROR(MaySend());
  replication_cut_short_ = false;
  const absl::StatusOr<Result> result =
      Exchange(PQsendQuery(connection_.get(), "COMMIT"));
  committing_ = !gave_up_.ok();
  if (replication_cut_short_)
    return OutcomeUnknown("its wait for the standby was cancelled");
  if (result.ok()) return CheckCommitted(result->get());
  // Only a server that goes on to await the next statement has rolled back.
  return idle() ? result.status() : OutcomeUnknown(CauseOf(result.status()));
}

void PostgresSession::Tidy() {
  gave_up_ = absl::OkStatus();
  if (PQtransactionStatus(connection_.get()) == PQTRANS_ACTIVE)
    Exchange(1).IgnoreError();
  committing_ = false;
  if (!idle() && !broken()) Send("ROLLBACK").IgnoreError();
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
  return PQstatus(connection_.get()) != CONNECTION_OK ||
         host_lost_.stop_requested();
}

bool PostgresSession::idle() const {
  return gave_up_.ok() &&
         PQtransactionStatus(connection_.get()) == PQTRANS_IDLE;
}

bool PostgresSession::read_only() const {
  // From version 14, the server reports a change of this with its next reply.
  const char* const reported =
      PQparameterStatus(connection_.get(), "default_transaction_read_only");
  return read_only_ ||
         (reported != nullptr && reported == std::string_view("on"));
}

absl::Status PostgresSession::Probe() {
  NINES_ASSIGN_OR_RETURN(
      const std::vector<std::string> setting,
      Texts("SELECT current_setting('transaction_read_only')", {}));
  read_only_ = setting[0] == "on";
  return absl::OkStatus();
}

absl::Status PostgresSession::Listen() { return Send("LISTEN nines").status(); }

absl::StatusOr<std::vector<Topic>> PostgresSession::Hear(
    std::chrono::milliseconds wait) {
  std::vector<Topic> topics;
  const auto collect = [&] {
    while (PGnotify* const heard = PQnotifies(connection_.get())) {
      for (const Topic topic : kTopics) {
        if (absl::StrCat(static_cast<int>(topic)) == heard->extra)
          topics.push_back(topic);
      }
      PQfreemem(heard);
    }
  };
  // Some may have come with the reply to a probe.
  collect();
  if (!topics.empty()) return topics;
  pollfd socket = {PQsocket(connection_.get()), POLLIN, 0};
  poll(&socket, 1, static_cast<int>(wait.count()));
  if (PQconsumeInput(connection_.get()) == 0) return Failure(nullptr);
  collect();
  return topics;
}

}  // namespace nines
