// The PostgreSQL driver: a pool of connections, and one more that listens for
// what other servers change. It connects again by itself after a failure.
#pragma once

#include "service/store/sql.h"

namespace nines {

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri);

// For a backup. Creates and changes nothing, so a hot standby will do, and so
// will a role that may only SELECT. It refuses a Write, and hears of no change.
absl::StatusOr<std::unique_ptr<Database>> OpenPostgresToRead(
    const std::string& location);

}  // namespace nines
