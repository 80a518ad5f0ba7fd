// Statements on many rows at once, which spare the round trips to PostgreSQL.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "service/store/sql.h"

namespace nines {

// Inserts rows of `width` values each. `ending` follows them, such as an ON
// CONFLICT or RETURNING clause.
absl::StatusOr<Rows> InsertRows(Transaction& transaction,
                                const std::string& table, size_t width,
                                std::vector<SqlValue> values,
                                const std::string& ending = "");

// Runs a SELECT, UPDATE or DELETE on one table, which ends in "IN (*)", for all
// of `keys`. They must differ from each other, and with the rest of the
// condition make a prefix of the primary key. The statement's own parameters
// come first. The rows are in no order.
absl::StatusOr<Rows> QueryKeys(Transaction& transaction, const std::string& sql,
                               const std::vector<SqlValue>& parameters,
                               std::span<const std::string> keys);

// "($3, $4)".
std::string Placeholders(size_t first, size_t count);

}  // namespace nines
