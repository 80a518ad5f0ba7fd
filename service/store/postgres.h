// The PostgreSQL driver: a pool of connections, and one more that listens for
// what other servers change. It connects again by itself after a failure.
#pragma once

#include "service/store/sql.h"

namespace nines {

absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri);

}  // namespace nines
