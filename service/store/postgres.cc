#include "service/store/postgres.h"

#include <thread>

#include "absl/cleanup/cleanup.h"
#include "service/base/status.h"
#include "service/store/migrations.h"
#include "service/store/postgres_session.h"

namespace nines {
namespace {

constexpr int kMaxSessions = 16;
constexpr std::chrono::seconds kLongestWait(2);
constexpr std::chrono::milliseconds kListenerTick(100);

class PostgresDatabase final : public Database {
 public:
  PostgresDatabase(std::string uri, std::unique_ptr<PostgresSession> first,
                   bool to_write)
      : uri_(std::move(uri)), to_write_(to_write) {
    idle_.push_back(std::move(first));
    if (!to_write) return;
    listener_ =
        std::jthread([this](const std::stop_token& stop) { Listen(stop); });
  }

  bool shared() const override { return true; }

  absl::Status Read(const Work& work) override {
    return Run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", work);
  }
  absl::Status Write(const Work& work) override {
    if (!to_write_)
      return absl::InternalError("the store is open to read only");
    return Run("BEGIN ISOLATION LEVEL READ COMMITTED",
               [&](Transaction& transaction) -> absl::Status {
                 if (keep_to_format_)
                   NINES_RETURN_IF_ERROR(FormatNumber(transaction).status());
                 return work(transaction);
               });
  }
  void KeepToFormat() override { keep_to_format_ = true; }

  absl::StatusOr<Rows> Peek(const std::string& sql,
                            const std::vector<SqlValue>& parameters) override {
    Rows rows;
    NINES_RETURN_IF_ERROR(WithSession(
        [&](Transaction& session) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(rows, session.Query(sql, parameters));
          return absl::OkStatus();
        },
        [](Transaction&) { return absl::OkStatus(); }));
    return rows;
  }

 private:
  absl::Status Run(const char* begin, const Work& work) {
    return WithSession(
        [&](Transaction& session) { return session.Execute(begin); },
        [&](Transaction& session) -> absl::Status {
          NINES_RETURN_IF_ERROR(work(session));
          return session.Execute("COMMIT");
        });
  }

  // `first` changes nothing, so it is repeated if the session had died idle.
  absl::Status WithSession(const Work& first, const Work& rest) {
    std::unique_lock lock(mutex_);
    if (!freed_.wait_for(lock, kLongestWait,
                         [&] { return in_use_ < kMaxSessions; }))
      return Error(v1::ERROR_REASON_OVERLOADED,
                   "every connection to the store is busy; try again later");
    ++in_use_;
    std::unique_ptr<PostgresSession> session;
    if (!idle_.empty()) {
      session = std::move(idle_.back());
      idle_.pop_back();
    }
    lock.unlock();
    const absl::Cleanup give_back = [&] { GiveBack(std::move(session)); };
    absl::Status status =
        session == nullptr ? absl::OkStatus() : first(*session);
    if (session == nullptr || session->broken()) {
      NINES_ASSIGN_OR_RETURN(session, PostgresSession::Open(uri_, to_write_));
      status = first(*session);
    }
    return status.ok() ? rest(*session) : status;
  }

  void GiveBack(std::unique_ptr<PostgresSession> session) {
    if (session != nullptr && session->in_transaction())
      session->Execute("ROLLBACK").IgnoreError();
    const std::lock_guard lock(mutex_);
    if (session != nullptr && !session->in_transaction())
      idle_.push_back(std::move(session));
    --in_use_;
    freed_.notify_one();
  }

  void Listen(const std::stop_token& stop) {
    // What is announced while nobody listens is lost, so all must look again.
    const auto wake_all = [&] {
      for (const Topic topic : kTopics) signal(topic).Notify();
    };
    while (!stop.stop_requested()) {
      const auto session = PostgresSession::Open(uri_);
      const bool listening = session.ok() && (*session)->Listen().ok();
      wake_all();
      while (listening && !stop.stop_requested()) {
        const auto topics = (*session)->Hear(kListenerTick);
        if (!topics.ok()) break;
        for (const Topic topic : *topics) signal(topic).Notify();
      }
      Pause(5 * kListenerTick, stop);
    }
  }

  const std::string uri_;
  const bool to_write_;
  bool keep_to_format_ = false;
  std::mutex mutex_;
  std::condition_variable freed_;
  int in_use_ = 0;
  std::vector<std::unique_ptr<PostgresSession>> idle_;
  std::jthread listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri) {
  NINES_ASSIGN_OR_RETURN(std::unique_ptr<PostgresSession> session,
                         PostgresSession::Open(uri));
  return std::make_unique<PostgresDatabase>(uri, std::move(session), true);
}

absl::StatusOr<std::unique_ptr<Database>> OpenPostgresToRead(
    const std::string& location) {
  NINES_ASSIGN_OR_RETURN(std::unique_ptr<PostgresSession> session,
                         PostgresSession::Open(location, false));
  return std::make_unique<PostgresDatabase>(location, std::move(session),
                                            false);
}

}  // namespace nines
