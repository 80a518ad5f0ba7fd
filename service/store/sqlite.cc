#include "service/store/sqlite.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <unordered_map>

#include "absl/cleanup/cleanup.h"
#include "service/base/status.h"
#include "service/store/migrations.h"
#include "service/store/patient_mutex.h"
#include "service/store/readers_gate.h"

namespace nines {
namespace {

using Handle = std::unique_ptr<sqlite3, decltype(&sqlite3_close_v2)>;
using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

// SQLite reports a full disk as such, but a quota only as a failed write, and a
// failed commit leaves its cause only with the log file.
bool OverQuota(sqlite3* handle) {
  int cause = sqlite3_system_errno(handle);
  sqlite3_file* log = nullptr;
  sqlite3_file_control(handle, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log);
  if (log != nullptr && log->pMethods != nullptr)
    log->pMethods->xFileControl(log, SQLITE_FCNTL_LAST_ERRNO, &cause);
  return cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
}

absl::Status Failure(sqlite3* handle, int code) {
  const std::string detail = sqlite3_errmsg(handle);
  if (code == SQLITE_FULL || (code == SQLITE_IOERR && OverQuota(handle))) {
    return Error(
        v1::ERROR_REASON_STORE_FULL,
        "the store's disk is full, and nothing was changed; free some space");
  }
  if (code == SQLITE_BUSY || code == SQLITE_LOCKED) {
    return Error(
        v1::ERROR_REASON_STORE_LOCKED,
        "the store is locked by another program, such as another server");
  }
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    return Error(v1::ERROR_REASON_STORE_DAMAGED,
                 "the store is damaged, or is not a Nines store (", detail,
                 ")");
  }
  return Error(v1::ERROR_REASON_STORE_UNAVAILABLE, "the store cannot be used (",
               detail, ")");
}

int Bind(sqlite3_stmt* statement, int position, const SqlValue& value) {
  if (const auto* number = std::get_if<int64_t>(&value)) {
    return sqlite3_bind_int64(statement, position, *number);
  }
  if (const auto* number = std::get_if<double>(&value)) {
    return sqlite3_bind_double(statement, position, *number);
  }
  if (const auto* text = std::get_if<std::string>(&value)) {
    return sqlite3_bind_text64(statement, position, text->data(), text->size(),
                               nullptr, SQLITE_UTF8);
  }
  const std::string& bytes = std::get<Blob>(value).bytes;
  return sqlite3_bind_blob64(statement, position, bytes.data(), bytes.size(),
                             nullptr);
}

Row ReadRow(sqlite3_stmt* statement) {
  std::vector<SqlValue> cells;
  for (int i = 0; i < sqlite3_column_count(statement); ++i) {
    const int type = sqlite3_column_type(statement, i);
    if (type == SQLITE_INTEGER || type == SQLITE_NULL) {
      cells.emplace_back(int64_t{sqlite3_column_int64(statement, i)});
    } else if (type == SQLITE_FLOAT) {
      cells.emplace_back(sqlite3_column_double(statement, i));
    } else {
      const auto* data =
          static_cast<const char*>(sqlite3_column_blob(statement, i));
      std::string bytes(data, data + sqlite3_column_bytes(statement, i));
      type == SQLITE_TEXT ? cells.emplace_back(std::move(bytes))
                          : cells.emplace_back(Blob{std::move(bytes)});
    }
  }
  return Row(std::move(cells));
}

class SqliteDatabase final : public Database, private Transaction {
 public:
  explicit SqliteDatabase(Handle handle) : handle_(std::move(handle)) {}

  absl::Status Start() {
    sqlite3_busy_timeout(handle_.get(), 1000);
    // Until the store is accepted, not even closing it may write to it.
    sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1,
                      nullptr);
    NINES_RETURN_IF_ERROR(Execute("PRAGMA locking_mode = EXCLUSIVE"));
    NINES_RETURN_IF_ERROR(StoreFormat(*this).status());
    NINES_ASSIGN_OR_RETURN(const Rows check,
                           Query("PRAGMA quick_check(1)", {}));
    if (check[0].Text(0) != "ok") {
      return Error(v1::ERROR_REASON_STORE_DAMAGED, "the store is damaged (",
                   check[0].Text(0), "); restore a backup");
    }
    sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0,
                      nullptr);
    NINES_RETURN_IF_ERROR(Execute("PRAGMA journal_mode = WAL"));
    return Execute("PRAGMA synchronous = FULL");
  }

  absl::Status Read(const Work& work) override {
    NINES_ASSIGN_OR_RETURN(const ReadersGate::Pass pass, readers_.Enter());
    return Run("BEGIN", work);
  }
  absl::Status Write(const Work& work) override {
    return Run("BEGIN IMMEDIATE", work);
  }

 private:
  absl::Status Run(const char* begin, const Work& work) {
    NINES_ASSIGN_OR_RETURN(const PatientMutex::Held held, mutex_.Take());
    NINES_RETURN_IF_ERROR(Execute(begin));
    const absl::Cleanup roll_back = [&] {
      // A commit ends the transaction, and so do some failures.
      if (sqlite3_get_autocommit(handle_.get()) == 0)
        Execute("ROLLBACK").IgnoreError();
    };
    NINES_RETURN_IF_ERROR(work(*this));
    return Execute("COMMIT");
  }

  absl::StatusOr<sqlite3_stmt*> Prepare(const std::string& sql) {
    if (const auto found = statements_.find(sql); found != statements_.end()) {
      return found->second.get();
    }
    // SQLite would number $2 by where it first stands, but ?2 by its digits.
    std::string numbered = sql;
    std::ranges::replace(numbered, '$', '?');
    sqlite3_stmt* statement = nullptr;
    const int code = sqlite3_prepare_v2(handle_.get(), numbered.c_str(), -1,
                                        &statement, nullptr);
    if (code != SQLITE_OK) return Failure(handle_.get(), code);
    statements_.emplace(sql, Statement(statement, sqlite3_finalize));
    return statement;
  }

  absl::StatusOr<Rows> Query(const std::string& sql,
                             const std::vector<SqlValue>& parameters) override {
    NINES_ASSIGN_OR_RETURN(sqlite3_stmt* const statement, Prepare(sql));
    int code = SQLITE_OK;
    for (size_t i = 0; i < parameters.size() && code == SQLITE_OK; ++i) {
      code = Bind(statement, static_cast<int>(i) + 1, parameters[i]);
    }
    Rows rows;
    if (code == SQLITE_OK) {
      while ((code = sqlite3_step(statement)) == SQLITE_ROW)
        rows.push_back(ReadRow(statement));
    }
    absl::Status status =
        code == SQLITE_DONE ? absl::OkStatus() : Failure(handle_.get(), code);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    if (!status.ok()) return status;
    return rows;
  }

  absl::StatusOr<std::vector<std::string>> TableNames() override {
    return Texts("SELECT name FROM sqlite_master WHERE type = 'table'", {});
  }

  PatientMutex mutex_;
  Handle handle_;
  std::unordered_map<std::string, Statement> statements_;
  ReadersGate readers_{1};
};

int OpenFile(const std::string& path, int flags, Handle& handle) {
  sqlite3* opened = nullptr;
  const int code = sqlite3_open_v2(
      path.c_str(), &opened,
      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | flags, nullptr);
  handle.reset(opened);
  return code;
}

// SQLite would let everyone read a new file. It gives the log the store's mode.
int CreateFile(const std::string& path, Handle& handle) {
  constexpr mode_t kOwnerAlone = 0600;
  // Best from the start, but only SQLite knows the file that a URI names.
  if (!path.starts_with("file:")) {
    const int file =
        open(path.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, kOwnerAlone);
    if (file >= 0) close(file);
  }
  const int code = OpenFile(path, SQLITE_OPEN_CREATE, handle);
  if (code == SQLITE_OK)
    chmod(sqlite3_db_filename(handle.get(), "main"), kOwnerAlone);
  return code;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path) {
  // To SQLite, no name means a temporary store.
  if (path.empty()) return BadRequest("the store's file name is empty");
  Handle handle(nullptr, sqlite3_close_v2);
  int code = OpenFile(path, 0, handle);
  if (code == SQLITE_CANTOPEN) code = CreateFile(path, handle);
  if (code != SQLITE_OK) return Failure(handle.get(), code);
  auto database = std::make_unique<SqliteDatabase>(std::move(handle));
  NINES_RETURN_IF_ERROR(database->Start());
  return database;
}

}  // namespace nines
