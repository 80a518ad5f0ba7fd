// One connection to PostgreSQL, for one thread at a time.
#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <string>

#include "service/store/sql.h"

struct pg_conn;

namespace nines {

class PostgresSession final : public Transaction {
 public:
  static absl::StatusOr<std::unique_ptr<PostgresSession>> Open(
      const std::string& uri, bool to_write = true);

  absl::StatusOr<Rows> Query(const std::string& sql,
                             const std::vector<SqlValue>& parameters) override;
  absl::StatusOr<std::vector<std::string>> TableNames() override;
  Dialect dialect() const override;
  absl::StatusOr<int64_t> Now() override;
  absl::Status Announce(Topic topic) override;
  absl::Status TakeTurn(Turn turn) override;

  bool broken() const;
  bool in_transaction() const;

  absl::Status Listen();
  // The topics announced since the last call, after waiting for one.
  absl::StatusOr<std::vector<Topic>> Hear(std::chrono::milliseconds wait);

 private:
  explicit PostgresSession(pg_conn* connection);

  std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
  // From a statement and its parameters' types to its name on the server.
  std::map<std::pair<std::string, std::vector<unsigned>>, std::string>
      prepared_;
};

}  // namespace nines
