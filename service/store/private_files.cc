#include "service/store/private_files.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

#include "absl/cleanup/cleanup.h"
#include "service/base/status.h"
#include "service/store/patience.h"

namespace nines {
namespace {

std::string LastError() { return std::generic_category().message(errno); }

absl::Status CannotRead(const std::string& path) {
  return BadRequest("cannot read ", path, ": ", LastError());
}

absl::Status MakeEmptyFile(const std::string& path) {
  const int file = open(path.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, 0600);
  return file >= 0 && close(file) == 0 ? absl::OkStatus() : CannotWrite(path);
}

absl::Status CopyBytes(const std::string& from, const std::string& to) {
  std::ifstream source(from, std::ios::binary);
  if (!source) return CannotRead(from);
  NINES_RETURN_IF_ERROR(MakeEmptyFile(to));
  std::ofstream target(to, std::ios::binary);
  std::string piece(1 << 20, '\0');
  while (source.read(piece.data(), std::ssize(piece)).gcount() > 0) {
    NINES_RETURN_IF_ERROR(MayGoOnCopying());
    if (!target.write(piece.data(), source.gcount())) return CannotWrite(to);
  }
  if (!source.eof()) return CannotRead(from);
  target.close();
  return target ? absl::OkStatus() : CannotWrite(to);
}

// Keeps writers out until `file` is closed. False if SQLite has any lock on it:
// one who shares the store may write to its log under a mere read lock.
bool LockToRead(int file) {
  struct flock mine = {};
  mine.l_type = F_RDLCK;
  struct flock others = {};
  others.l_type = F_WRLCK;
  if (fcntl(file, F_OFD_SETLK, &mine) != 0) {
    // No server can run where the file system has no locks.
    return errno != EAGAIN && errno != EACCES;
  }
  // A lock like ours, of another backup or restore, belongs to no process.
  return fcntl(file, F_OFD_GETLK, &others) == 0 &&
         (others.l_type == F_UNLCK || others.l_pid == -1);
}

}  // namespace

absl::Status CannotWrite(const std::string& path) {
  return BadRequest("cannot write ", path, ": ", LastError());
}

absl::Status WithDraft(
    const std::filesystem::path& parent,
    const std::function<absl::Status(const std::string&)>& work) {
  std::string folder = parent / "nines-backup-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return CannotWrite(parent);
  const absl::Cleanup remove = [&] {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  };
  const std::string draft = folder + "/store";
  NINES_RETURN_IF_ERROR(MakeEmptyFile(draft));
  return work(draft);
}

absl::Status CopyStoreFiles(const std::string& store,
                            const std::string& draft) {
  // Or a pipe would keep us waiting for its writer.
  const int file = open(store.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return CannotRead(store);
  const absl::Cleanup unlock = [&] { close(file); };
  // The log lies beside the file itself, not beside a link to it.
  std::error_code error;
  const std::string path = std::filesystem::canonical(store, error);
  if (!std::filesystem::is_regular_file(path, error))
    return BadRequest("cannot read ", store, ": it is not a regular file");
  if (!LockToRead(file)) {
    return Error(v1::ERROR_REASON_STORE_LOCKED, store,
                 ": the store is locked by another program; back up a running "
                 "server with --server");
  }
  for (const char* log : {"-wal", "-journal"}) {
    if (std::filesystem::exists(path + log, error))
      NINES_RETURN_IF_ERROR(CopyBytes(path + log, draft + log));
  }
  return CopyBytes(path, draft);
}

absl::Status MayGoOnCopying() {
  const Patience& patience = CurrentPatience();
  if (patience.stop.stop_requested())
    return absl::CancelledError("the copy of the store was cancelled");
  if (Clock::now() >= patience.deadline) {
    return absl::DeadlineExceededError(
        "the deadline came before the store was copied");
  }
  return absl::OkStatus();
}

}  // namespace nines
