// Values to and from PostgreSQL, in the binary form of each one's type.
#pragma once

#include <libpq-fe.h>

#include "service/store/sql.h"

namespace nines {

// Refers to the blobs.
struct PostgresParameters {
  explicit PostgresParameters(const std::vector<SqlValue>& given);

  std::vector<std::string> encoded;
  std::vector<int> binary;
  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
};

Rows ReadRows(const PGresult* result);

}  // namespace nines
