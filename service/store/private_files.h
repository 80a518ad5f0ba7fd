// The files of stores and backups. They hold the whole network and who changed
// it, so each is made for its owner alone, whatever the umask.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "absl/status/status.h"

namespace nines {

// With the cause that errno holds.
absl::Status CannotWrite(const std::string& path);

// Runs `work` with the path of an empty file, in a folder under `parent` that
// is removed afterwards.
absl::Status WithDraft(
    const std::filesystem::path& parent,
    const std::function<absl::Status(const std::string&)>& work);

// Copies an SQLite store, with the log that a crash has left, to a draft.
// Refuses one that another program has open.
//
// SQLite makes files beside a store that it opens, even to read, and needs the
// right to. So it gets the copy, and the store is only ever opened O_RDONLY.
// This process must not have the store open: closing it would drop that lock.
absl::Status CopyStoreFiles(const std::string& store, const std::string& draft);

// An error once the thread's patience is at an end. A long copy asks often.
absl::Status MayGoOnCopying();

}  // namespace nines
