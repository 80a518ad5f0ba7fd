// A backup is an SQLite store, whichever store it came from, and in that
// store's format. So the release that wrote the store can restore it, a newer
// one migrates it like any other, and restoring it moves data between the two
// kinds. Each of these ends with the thread's patience, and leaves no file.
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

// Makes a backup of the store at `location`, which it only reads.
absl::Status BackUpTo(const std::string& path, const std::string& location);

// Passes a backup of `database` to `write` in pieces, until that returns false.
absl::Status StreamBackup(Database& database,
                          const std::function<bool(std::string)>& write);

// Into a store that must be empty, all or nothing. Leaves the backup as it is.
absl::Status Restore(const std::string& backup, const std::string& to);

}  // namespace nines
