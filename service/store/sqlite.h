// The SQLite driver: one connection, one transaction at a time, and a lock on
// the file that keeps every other program out while it is open.
#pragma once

#include "service/store/sql.h"

namespace nines {

// Refuses a file that is damaged, locked, foreign or too new, without writing.
// A new file is for its owner alone; one that exists keeps its mode.
absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path);

}  // namespace nines
