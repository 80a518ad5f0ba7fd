// The address of a PostgreSQL store.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace nines {

// "postgresql://host/database", without the user and the password. Also checks
// the address, and never quotes it, since it may hold one.
absl::StatusOr<std::string> DescribePostgres(const std::string& uri);

}  // namespace nines
