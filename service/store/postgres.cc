#include "service/store/postgres.h"

#include "absl/cleanup/cleanup.h"
#include "service/base/status.h"
#include "service/store/migrations.h"
#include "service/store/patience.h"
#include "service/store/postgres_pool.h"
#include "service/store/postgres_schema.h"
#include "service/store/readers_gate.h"

namespace nines {
namespace {

// For reading the catalog, before there is a monitor to notice a frozen server.
constexpr double kLongestOpeningSeconds = 10;

class PostgresDatabase final : public Database {
 public:
  PostgresDatabase(PostgresAddress address, StoreUse use,
                   HostSearch::Found found, std::string schema)
      : use_(use),
        monitor_(std::move(address), use, std::move(found),
                 [this](Topic topic) { signal(topic).Notify(); }),
        pool_(monitor_, std::move(schema), use) {}

  bool shared() const override { return true; }

  absl::Status Read(const Work& work) override {
    NINES_ASSIGN_OR_RETURN(const ReadersGate::Pass pass, readers_.Enter());
    return WithSession(&PostgresSession::BeginRead,
                       [&](PostgresSession& session) -> absl::Status {
                         NINES_RETURN_IF_ERROR(work(session));
                         return session.EndRead();
                       });
  }
  absl::Status Write(const Work& work) override {
    if (use_ != StoreUse::kWrite)
      return absl::InternalError("the store is open to read only");
    return WithSession(
        &PostgresSession::BeginWrite,
        [&](PostgresSession& session) -> absl::Status {
          if (keep_to_format_)
            NINES_RETURN_IF_ERROR(FormatNumber(session).status());
          NINES_RETURN_IF_ERROR(work(session));
          return session.Commit();
        },
        /*writer=*/true);
  }
  void KeepToFormat() override { keep_to_format_ = true; }

  absl::StatusOr<Rows> Peek(const std::string& sql,
                            const std::vector<SqlValue>& parameters) override {
    NINES_ASSIGN_OR_RETURN(const ReadersGate::Pass pass, readers_.Enter());
    Rows rows;
    NINES_RETURN_IF_ERROR(WithSession(
        [&](PostgresSession& session) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(rows, session.Query(sql, parameters));
          return absl::OkStatus();
        },
        [](PostgresSession&) { return absl::OkStatus(); }));
    return rows;
  }

 private:
  using Step = std::function<absl::Status(PostgresSession&)>;

  // `first` changes nothing, so it is repeated if the session had died idle or
  // its host is no longer the one.
  absl::Status WithSession(const Step& first, const Step& rest,
                           bool writer = false) {
    for (bool repeating = false;; repeating = true) {
      absl::StatusOr<PostgresPool::Session> taken =
          pool_.Take(repeating, writer);
      absl::Status status = taken.status();
      bool misplaced = false;
      if (taken.ok()) {
        PostgresSession& session = **taken;
        const absl::Cleanup give_back = [&] {
          pool_.GiveBack(*std::move(taken), writer);
        };
        status = first(session);
        misplaced = pool_.Misplaced(session);
        if (misplaced) {
          status = StoreUnusable("its server is read-only");
        } else if (!session.broken()) {
          return status.ok() ? rest(session) : status;
        } else if (status.ok()) {
          status = StoreUnusable("its server is lost");
        }
      }
      if (repeating || !absl::IsUnavailable(status) ||
          CurrentPatience().Exhausted())
        return status;
      NINES_RETURN_IF_ERROR(monitor_.Check(misplaced));
    }
  }

  const StoreUse use_;
  bool keep_to_format_ = false;
  PostgresMonitor monitor_;
  PostgresPool pool_;
  // Half of the pool's connections.
  ReadersGate readers_{8};
};

absl::StatusOr<std::unique_ptr<Database>> OpenPostgresFor(
    const std::string& location, StoreUse use) {
  NINES_ASSIGN_OR_RETURN(PostgresAddress address,
                         PostgresAddress::Parse(location));
  NINES_ASSIGN_OR_RETURN(std::vector<PostgresHost> hosts, address.Hosts());
  NINES_ASSIGN_OR_RETURN(HostSearch::Found found,
                         HostSearch(address, std::move(hosts), use)
                             .AwaitVerdict(Clock::time_point::max()));
  const WithPatience patience(PatienceWithin(kLongestOpeningSeconds));
  NINES_ASSIGN_OR_RETURN(std::string schema, ChooseSchema(*found.session));
  return std::make_unique<PostgresDatabase>(
      std::move(address), use, std::move(found), std::move(schema));
}

}  // namespace

absl::StatusOr<std::string> DescribePostgres(const std::string& location) {
  NINES_ASSIGN_OR_RETURN(const PostgresAddress address,
                         PostgresAddress::Parse(location));
  return address.Name();
}

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri) {
  return OpenPostgresFor(uri, StoreUse::kWrite);
}

absl::StatusOr<std::unique_ptr<Database>> OpenPostgresToRead(
    const std::string& location) {
  return OpenPostgresFor(location, StoreUse::kRead);
}

}  // namespace nines
