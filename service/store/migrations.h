// The store's numbered formats, and the steps from each to the next.
#pragma once

#include "service/store/sql.h"

namespace nines {

int CurrentStoreFormat();

// Zero for an empty database. An error for one that is foreign or too new.
absl::StatusOr<int> StoreFormat(Transaction& transaction);

// The same for a database that is known to be a store.
absl::StatusOr<int> FormatNumber(Transaction& transaction);

// Takes every step that is due up to `wanted`, in one transaction.
absl::Status Migrate(Database& database, int wanted = CurrentStoreFormat());

// OpenStore, but `check` first reads the database as it is, and may refuse it.
absl::StatusOr<std::unique_ptr<Database>> OpenStoreIf(
    const Database::Work& check, const std::string& location,
    std::string name = "");

}  // namespace nines
