// Which schema of a PostgreSQL database holds the store.
//
// Tables are made in the first schema of `search_path`, and that can change
// under a store: by a setting of the role or the database, or by a new schema
// that the path already names, as "$user". To follow it would begin an empty
// store, and offer booked capacity again. So the schema is chosen once, from
// where stores are, and every connection is then held to it.
#pragma once

#include "service/store/sql.h"

namespace nines {

// The schema that holds the store, or that a new one belongs in. An error where
// the choice would be a guess. docs/replicas.md has the rules.
absl::StatusOr<std::string> ChooseSchema(Transaction& session);

absl::Status PinSchema(Transaction& session, const std::string& schema);

}  // namespace nines
