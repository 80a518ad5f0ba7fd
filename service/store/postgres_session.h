// One connection to PostgreSQL, for one thread at a time. It never blocks in
// libpq, and waits only as long as the thread's patience lasts.
//
// No statement is ever cancelled. A cancel request blocks, and one that meets a
// COMMIT ends its wait for the standby, which shows everybody a change that a
// failover may yet lose. The connection is closed instead: the server notices,
// and ends any statement but that wait.
#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <stop_token>
#include <string>

#include "service/store/sql.h"

struct pg_conn;
struct pg_result;

namespace nines {

// What went wrong, without the words that every STORE_UNAVAILABLE has.
std::string CauseOf(const absl::Status& status);
absl::Status StoreUnusable(const std::string& cause);

class PostgresSession final : public Transaction {
 public:
  // `address` is libpq's, with one host. Every wait ends when `host_lost` is
  // requested.
  static absl::StatusOr<std::unique_ptr<PostgresSession>> Open(
      const std::string& address, std::stop_token host_lost = {});

  absl::StatusOr<Rows> Query(const std::string& sql,
                             const std::vector<SqlValue>& parameters) override;
  absl::StatusOr<std::vector<std::string>> TableNames() override;
  Dialect dialect() const override;
  absl::StatusOr<int64_t> Now() override;
  absl::Status Announce(Topic topic) override;
  absl::Status TakeTurn(Turn turn) override;

  absl::Status BeginRead();
  absl::Status EndRead();
  absl::Status BeginWrite();
  // Succeeds only once every synchronous standby has the change. The error says
  // if it may have been made.
  absl::Status Commit();
  // Awaits the statement that was given up, if any, and rolls back.
  void Tidy();

  // Asks whether the server answers, and whether it is read-only.
  absl::Status Probe();
  absl::Status Listen();
  // The topics announced since the last call, after waiting for one.
  absl::StatusOr<std::vector<Topic>> Hear(std::chrono::milliseconds wait);

  // Of no more use, though its host may be.
  bool broken() const;
  // Ready for another transaction.
  bool idle() const;
  // Whether a COMMIT is under way.
  bool committing() const { return committing_; }
  // By what the server last said.
  bool read_only() const;

 private:
  using Result = std::unique_ptr<pg_result, void (*)(pg_result*)>;

  PostgresSession(pg_conn* connection, std::stop_token host_lost);

  absl::Status Connect();
  absl::Status Configure();
  // An error if no statement should be sent now.
  absl::Status MaySend();
  // One short wait for the socket. False if it is not ready after it.
  absl::StatusOr<bool> Poll(int16_t events);
  // Finishes sending what libpq has been given, and reads the last result or
  // the first error. `accepted` is what libpq's PQsend… returned.
  absl::StatusOr<Result> Exchange(int accepted);
  // One or more statements without parameters, in one round trip.
  absl::StatusOr<Result> Send(const char* script);
  absl::Status Failure(const pg_result* result);

  std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
  const std::stop_token host_lost_;
  // From a statement and its parameters' types to its name on the server.
  std::map<std::pair<std::string, std::vector<unsigned>>, std::string>
      prepared_;
  // Counts those too that were given up, whose names may be taken.
  int64_t names_used_ = 0;
  // Why a statement of this transaction was given up. No other may follow it.
  absl::Status gave_up_;
  bool committing_ = false;
  bool replication_cut_short_ = false;
  bool read_only_ = false;
};

}  // namespace nines
