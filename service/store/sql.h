// The one interface to a database. Everything above it is written once, in SQL
// that every driver understands, with parameters $1, $2 and so on.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/message_lite.h"
#include "google/protobuf/timestamp.pb.h"
#include "service/base/change_signal.h"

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
  // Whether every blob that is not empty passes its checksum.
  bool Intact() const;

 private:
  std::vector<SqlValue> cells_;
};

using Rows = std::vector<Row>;

// A message behind a checksum, so that a damaged figure is never taken for
// true.
Blob Seal(const google::protobuf::MessageLite& message);

// Tells a repeated request from another under the same id.
std::string Fingerprint(const google::protobuf::MessageLite& request);

// What servers of one store tell each other has changed. The numbers are sent.
enum class Topic {
  kTopologies,
  kJobEvents,
  kJobsWaiting,
  kJobsCancelled,
  kReservationEvents
};
inline constexpr std::array kTopics = {
    Topic::kTopologies, Topic::kJobEvents, Topic::kJobsWaiting,
    Topic::kJobsCancelled, Topic::kReservationEvents};

// What only one transaction at a time may do, where there is no row to lock.
enum class Turn { kMigrating, kQueueing, kBatchingAudit };

// Whether a SELECT locks its rows, and what it does about those that are
// locked.
enum class Locking { kNone, kWait, kSkip };

struct Dialect {
  // The type of text that sorts by its bytes.
  const char* text = "TEXT";
  bool locks_rows = false;
  // Whether a list of keys must be looked up by a subquery for each.
  bool key_by_key = false;

  // The ending of a SELECT.
  const char* Clause(Locking locking) const {
    if (!locks_rows || locking == Locking::kNone) return "";
    return locking == Locking::kWait ? " FOR UPDATE"
                                     : " FOR UPDATE SKIP LOCKED";
  }
};

// The defaults suit a store with one server and one writer at a time.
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
  // The first column of each row, and of the only row.
  absl::StatusOr<std::vector<std::string>> Texts(
      const std::string& sql, const std::vector<SqlValue>& parameters);
  absl::StatusOr<int64_t> Number(const std::string& sql,
                                 const std::vector<SqlValue>& parameters);

  virtual absl::StatusOr<std::vector<std::string>> TableNames() = 0;
  virtual Dialect dialect() const { return {}; }
  // In microseconds since 1970, by the one clock that all servers share.
  virtual absl::StatusOr<int64_t> Now();
  // On commit, notifies the topic's signal in the other servers.
  virtual absl::Status Announce(Topic /*topic*/) { return absl::OkStatus(); }
  // Waits for the turn, and keeps it until the transaction ends.
  virtual absl::Status TakeTurn(Turn /*turn*/) { return absl::OkStatus(); }
};

// Safe for any number of threads.
class Database {
 public:
  using Work = std::function<absl::Status(Transaction&)>;

  virtual ~Database() = default;

  // `work` sees one state of the data, and must not start another transaction.
  virtual absl::Status Read(const Work& work) = 0;
  // If `work` succeeds its changes are on disk on return; otherwise none are,
  // unless the connection broke during the commit. Others may commit between
  // its statements, so it must lock what it decides by.
  virtual absl::Status Write(const Work& work) = 0;
  // A Read of one statement.
  virtual absl::StatusOr<Rows> Peek(const std::string& sql,
                                    const std::vector<SqlValue>& parameters) {
    return Fetch([&](Transaction& transaction) {
      return transaction.Query(sql, parameters);
    });
  }

  // Whether other servers may use the store too.
  virtual bool shared() const { return false; }
  // From now on, refuses to write once a newer server has migrated the store.
  virtual void KeepToFormat() {}
  // A server notifies its own after a change.
  ChangeSignal& signal(Topic topic) {
    return signals_[static_cast<size_t>(topic)];
  }

  // Read, for work that returns a StatusOr.
  template <class Reader>
  std::invoke_result_t<Reader, Transaction&> Fetch(Reader reader) {
    std::invoke_result_t<Reader, Transaction&> result;
    const absl::Status status = Read([&](Transaction& transaction) {
      result = reader(transaction);
      return result.status();
    });
    if (!status.ok()) result = status;
    return result;
  }

 private:
  std::array<ChangeSignal, kTopics.size()> signals_;
};

bool IsUri(const std::string& location);

// Opens or creates the store at `location`, which is a file, ":memory:" or
// postgresql://…, and brings it to the current format. A store that is refused
// is left as it was. Errors call it `name`, if that is given.
absl::StatusOr<std::unique_ptr<Database>> OpenStore(const std::string& location,
                                                    std::string name = "");

// Above zero, and in practice never the same twice.
int64_t RandomToken();

// Text that sorts as the times do.
std::string PlaceAt(int64_t micros);

// Microseconds since 1970, as the store keeps times.
int64_t NowMicros();
google::protobuf::Timestamp ToTimestamp(int64_t micros);
// From the year 1970 to 9999.
bool IsStorable(const google::protobuf::Timestamp& time);
int64_t ToMicros(const google::protobuf::Timestamp& time);

}  // namespace nines
