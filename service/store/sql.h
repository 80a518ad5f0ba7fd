// The one interface to a database. Everything above it is written once, in SQL
// that every driver understands, with parameters $1, $2 and so on.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/message_lite.h"
#include "google/protobuf/timestamp.pb.h"

namespace nines {

struct Blob {
  std::string bytes;
};

using SqlValue = std::variant<int64_t, double, std::string, Blob>;

// A null reads as zero or as empty.
class Row {
 public:
  explicit Row(std::vector<SqlValue> cells) : cells_(std::move(cells)) {}

  const std::vector<SqlValue>& cells() const { return cells_; }
  int64_t Int(size_t column) const;
  double Real(size_t column) const;
  const std::string& Text(size_t column) const;
  // Reads what Seal wrote.
  absl::Status Unseal(size_t column,
                      google::protobuf::MessageLite& message) const;

 private:
  std::vector<SqlValue> cells_;
};

using Rows = std::vector<Row>;

// A message behind a checksum, so that a damaged figure is never taken for
// true.
Blob Seal(const google::protobuf::MessageLite& message);

// Tells a repeated request from another under the same id.
std::string Fingerprint(const google::protobuf::MessageLite& request);

class Transaction {
 public:
  virtual ~Transaction() = default;

  // One statement.
  virtual absl::StatusOr<Rows> Query(
      const std::string& sql, const std::vector<SqlValue>& parameters) = 0;
  absl::Status Execute(const std::string& sql,
                       const std::vector<SqlValue>& parameters = {}) {
    return Query(sql, parameters).status();
  }
  virtual absl::StatusOr<std::vector<std::string>> TableNames() = 0;
};

// Safe for any number of threads.
class Database {
 public:
  using Work = std::function<absl::Status(Transaction&)>;

  virtual ~Database() = default;

  // `work` sees one state of the data, and must not start another transaction.
  virtual absl::Status Read(const Work& work) = 0;
  // If `work` succeeds its changes are on disk on return; otherwise none are.
  virtual absl::Status Write(const Work& work) = 0;

  // Read, for work that returns a StatusOr.
  template <class Reader>
  auto Fetch(Reader reader) {
    std::invoke_result_t<Reader, Transaction&> result;
    const absl::Status status = Read([&](Transaction& transaction) {
      result = reader(transaction);
      return result.status();
    });
    if (!status.ok()) result = status;
    return result;
  }
};

// Opens or creates the store at `location`, a file or ":memory:", and brings it
// to the current format. A store that is refused is left as it was.
absl::StatusOr<std::unique_ptr<Database>> OpenStore(
    const std::string& location);

// Microseconds since 1970, as the store keeps times.
int64_t NowMicros();
google::protobuf::Timestamp ToTimestamp(int64_t micros);
int64_t ToMicros(const google::protobuf::Timestamp& time);

}  // namespace nines
