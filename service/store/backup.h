// A backup is an SQLite store, whichever store it came from. So an old one is
// migrated like any other, and restoring it moves data between the two kinds.
#pragma once

#include <functional>
#include <string>

#include "service/store/sql.h"

namespace nines {

// Makes a new file at `path` from what `fill` writes to the path that it is
// given. The file appears only once it is whole and opens as a store.
absl::Status CreateBackup(
    const std::string& path,
    const std::function<absl::Status(const std::string&)>& fill);

// Copies one moment's state into a store that must be empty, all or nothing.
absl::Status CopyStore(Database& from, const std::string& to);

// Passes a backup of `database` to `write` in pieces, until that returns false.
absl::Status StreamBackup(Database& database,
                          const std::function<bool(std::string)>& write);

// Leaves the backup as it is.
absl::Status Restore(const std::string& backup, const std::string& to);

}  // namespace nines
