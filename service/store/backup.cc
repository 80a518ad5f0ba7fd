#include "service/store/backup.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "service/base/status.h"
#include "service/store/audit.h"
#include "service/store/batch.h"
#include "service/store/migrations.h"
#include "service/store/postgres.h"
#include "service/store/postgres_session.h"
#include "service/store/private_files.h"
#include "service/store/sqlite.h"

namespace nines {
namespace {

namespace fs = std::filesystem;

struct StoreTable {
  const char* name;
  // The primary key, which is the table's first columns.
  const char* key;
  // How many rows are held at once.
  int64_t page;
};

constexpr std::array<StoreTable, 18> kTables = {
    {{"audit", "place", 1000},
     {"diversity", "topology, other, id", 1000},
     {"impairments", "topology, id", 1000},
     {"job_data", "id", 1},
     {"job_events", "id, sequence", 1000},
     {"job_parts", "id, part", 1},
     {"jobs", "id", 1000},
     {"link_loads", "topology, link", 1000},
     {"link_slots", "topology, link", 1000},
     {"link_users", "topology, link, bucket", 1000},
     {"receipts", "principal, id", 100},
     {"reservation_events", "topology, sequence", 1000},
     {"reservation_tags", "topology, tag, id", 1000},
     {"reservations", "topology, id", 1000},
     {"revisions", "name, revision", 1},
     {"topologies", "name", 1000},
     {"unchecked", "topology", 1000},
     {"works", "topology, id", 1000}}};

absl::Status CopyTable(const StoreTable& table, Transaction& from,
                       Transaction& to) {
  const std::string name = table.name;
  const auto key_size =
      1 + std::ranges::count(std::string_view(table.key), ',');
  for (std::vector<SqlValue> last;;) {
    NINES_RETURN_IF_ERROR(MayGoOnCopying());
    const std::string after = last.empty()
                                  ? ""
                                  : absl::StrCat(" WHERE (", table.key, ") > ",
                                                 Placeholders(1, key_size));
    NINES_ASSIGN_OR_RETURN(
        const Rows rows,
        from.Query(absl::StrCat("SELECT * FROM ", name, after, " ORDER BY ",
                                table.key, " LIMIT ", table.page),
                   last));
    if (rows.empty()) return absl::OkStatus();
    std::vector<SqlValue> values;
    for (const Row& row : rows) {
      if (!row.Intact()) {
        return Error(v1::ERROR_REASON_STORE_DAMAGED,
                     "the store is damaged: ", Quote(row.Text(0)),
                     " in the table ", name, " fails its checksum");
      }
      values.insert(values.end(), row.cells().begin(), row.cells().end());
    }
    NINES_RETURN_IF_ERROR(
        InsertRows(to, name, rows[0].cells().size(), std::move(values))
            .status());
    last.assign(rows.back().cells().begin(),
                rows.back().cells().begin() + key_size);
  }
}

// An older format lacks some of the tables.
absl::Status CopyTables(Transaction& from, Transaction& to) {
  NINES_ASSIGN_OR_RETURN(const std::vector<std::string> names, to.TableNames());
  for (const StoreTable& table : kTables) {
    if (std::ranges::count(names, table.name) > 0)
      NINES_RETURN_IF_ERROR(CopyTable(table, from, to));
  }
  return absl::OkStatus();
}

// Refuses a database without tables, which a server would take for a new store.
absl::StatusOr<int> FormatToCopy(Transaction& transaction) {
  NINES_ASSIGN_OR_RETURN(const int format, StoreFormat(transaction));
  if (format == 0) return BadRequest("there is no store: it has no tables");
  return format;
}

// Copies one moment's state into an empty file.
absl::Status CopyToDraft(Database& from, const std::string& draft) {
  NINES_ASSIGN_OR_RETURN(const std::unique_ptr<Database> target,
                         OpenSqlite(draft));
  return from.Read([&](Transaction& reading) -> absl::Status {
    NINES_ASSIGN_OR_RETURN(const int format, FormatToCopy(reading));
    NINES_RETURN_IF_ERROR(Migrate(*target, format));
    return target->Write(
        [&](Transaction& writing) { return CopyTables(reading, writing); });
  });
}

absl::Status CheckIsStore(const std::string& path) {
  NINES_ASSIGN_OR_RETURN(const std::unique_ptr<Database> store,
                         OpenSqlite(path));
  return store->Fetch(FormatToCopy).status();
}

absl::Status CheckEmpty(Transaction& store) {
  NINES_RETURN_IF_ERROR(StoreFormat(store).status());
  NINES_ASSIGN_OR_RETURN(const std::vector<std::string> names,
                         store.TableNames());
  for (const StoreTable& table : kTables) {
    if (std::ranges::count(names, table.name) == 0) continue;
    NINES_ASSIGN_OR_RETURN(
        const Rows present,
        store.Query(absl::StrCat("SELECT 1 FROM ", table.name, " LIMIT 1"),
                    {}));
    if (!present.empty())
      return Error(v1::ERROR_REASON_IN_USE,
                   "the store is not empty; restore into a new one");
  }
  return absl::OkStatus();
}

absl::Status Fill(Database& target, Transaction& reading) {
  return target.Write([&](Transaction& writing) -> absl::Status {
    // The usual limit frees the locks of a server that froze. Nobody waits for
    // those of a restore, and the disk that it reads from may be slow.
    if (target.shared()) {
      NINES_RETURN_IF_ERROR(writing.Execute(
          "SET LOCAL idle_in_transaction_session_timeout = '1h'"));
    }
    NINES_RETURN_IF_ERROR(CheckEmpty(writing));
    NINES_RETURN_IF_ERROR(CopyTables(reading, writing));
    return Audit(writing, {"restore"});
  });
}

bool Sync(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY);
  const bool synced = fsync(file) == 0;
  close(file);
  return synced;
}

fs::path TemporaryFolder() {
  std::error_code unknown;
  const fs::path folder = fs::temp_directory_path(unknown);
  return unknown ? "/tmp" : folder;
}

}  // namespace

absl::Status CreateBackup(
    const std::string& path,
    const std::function<absl::Status(const std::string&)>& fill) {
  std::error_code error;
  if (fs::exists(path, error))
    return BadRequest(path, " exists; a backup replaces nothing");
  const fs::path parent = fs::absolute(path, error).parent_path();
  return WithDraft(parent, [&](const std::string& draft) -> absl::Status {
    NINES_RETURN_IF_ERROR(fill(draft));
    NINES_RETURN_IF_ERROR(CheckIsStore(draft));
    if (Sync(draft) && std::rename(draft.c_str(), path.c_str()) == 0 &&
        Sync(parent))
      return absl::OkStatus();
    return CannotWrite(path);
  });
}

absl::Status BackUpTo(const std::string& path, const std::string& location) {
  const bool postgres = IsUri(location);
  std::string name = location;
  if (postgres) {
    NINES_ASSIGN_OR_RETURN(name, DescribePostgres(location));
  } else if (std::error_code error; !fs::exists(location, error) && !error) {
    return BadRequest("there is no store ", Quote(location));
  }
  return CreateBackup(path, [&](const std::string& draft) -> absl::Status {
    const std::string copy = draft + "-source";
    if (!postgres) NINES_RETURN_IF_ERROR(CopyStoreFiles(location, copy));
    const auto source =
        postgres ? OpenPostgresToRead(location) : OpenSqlite(copy);
    return At(name,
              source.ok() ? CopyToDraft(**source, draft) : source.status());
  });
}

// Through a file, so that a slow reader does not hold the store.
absl::Status StreamBackup(Database& database,
                          const std::function<bool(std::string)>& write) {
  return WithDraft(
      TemporaryFolder(), [&](const std::string& draft) -> absl::Status {
        NINES_RETURN_IF_ERROR(CopyToDraft(database, draft));
        std::ifstream file(draft, std::ios::binary);
        std::string piece(1 << 20, '\0');
        while (file.read(piece.data(), std::ssize(piece)).gcount() > 0) {
          if (!write(piece.substr(0, file.gcount())))
            return absl::CancelledError();
        }
        return file.eof()
                   ? absl::OkStatus()
                   : absl::InternalError(
                         "the server could not read its copy of the store");
      });
}

absl::Status Restore(const std::string& backup, const std::string& to) {
  return WithDraft(
      TemporaryFolder(), [&](const std::string& draft) -> absl::Status {
        std::error_code error;
        if (fs::exists(fs::weakly_canonical(backup, error) += "-wal", error))
          return BadRequest(backup,
                            " is a store in use, or left by a crash; make a "
                            "backup of it first");
        NINES_RETURN_IF_ERROR(CopyStoreFiles(backup, draft));
        if (fs::is_empty(draft, error)) return BadRequest(backup, " is empty");
        NINES_ASSIGN_OR_RETURN(const std::unique_ptr<Database> source,
                               OpenStore(draft, backup));
        // Before it is migrated: older servers may be using it.
        NINES_ASSIGN_OR_RETURN(const std::unique_ptr<Database> target,
                               OpenStoreIf(CheckEmpty, to));
        return source->Read(
            [&](Transaction& reading) { return Fill(*target, reading); });
      });
}

}  // namespace nines
