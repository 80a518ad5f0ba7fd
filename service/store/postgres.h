// The PostgreSQL driver: a pool of connections, and one more that watches over
// the server and listens for what others change. It follows a failover by
// itself, and waits no longer than the thread's patience (see patience.h).
#pragma once

#include "service/store/sql.h"

namespace nines {

// "postgresql://host/database", without the user and the password. Also checks
// the address, and never quotes it, since it may hold one.
absl::StatusOr<std::string> DescribePostgres(const std::string& location);

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri);

// For a backup. Creates and changes nothing, so a hot standby will do, and so
// will a role that may only SELECT. It refuses a Write, and hears of no change.
absl::StatusOr<std::unique_ptr<Database>> OpenPostgresToRead(
    const std::string& location);

}  // namespace nines
