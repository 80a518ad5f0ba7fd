#include "service/server/memory_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "absl/strings/str_cat.h"

namespace nines {

// Emptied but never closed. The library may read the path for a while yet, and
// must not find there whatever file gets the descriptor's number next.
MemoryFile::~MemoryFile() {
  if (descriptor_ >= 0 && ftruncate(descriptor_, 0) != 0) close(descriptor_);
}

absl::Status MemoryFile::Replace(const std::string& content) {
  const int fresh = memfd_create("nines-tls", MFD_CLOEXEC);
  const timespec time = {++version_, 0};
  const std::array times = {time, time};
  const bool done =
      fresh >= 0 && fchmod(fresh, S_IRUSR) == 0 &&
      write(fresh, content.data(), content.size()) == std::ssize(content) &&
      futimens(fresh, times.data()) == 0 &&
      access(absl::StrCat("/proc/self/fd/", fresh).c_str(), R_OK) == 0 &&
      (descriptor_ < 0 || dup3(fresh, descriptor_, O_CLOEXEC) >= 0);
  const int error = errno;
  if (done && descriptor_ < 0) {
    descriptor_ = fresh;
  } else if (fresh >= 0) {
    close(fresh);
  }
  if (done) return absl::OkStatus();
  return absl::UnavailableError(
      "cannot keep a file in memory, which takes memfd_create and /proc: " +
      std::generic_category().message(error));
}

std::string MemoryFile::path() const {
  return descriptor_ < 0 ? "" : absl::StrCat("/proc/self/fd/", descriptor_);
}

}  // namespace nines
