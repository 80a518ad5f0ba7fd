#include "service/server/dispatch/secret_file.h"

#include <cerrno>
#include <system_error>
#include <utility>

#include "sdk/credentials.h"
#include "service/base/status.h"

namespace nines {

absl::StatusOr<std::string> SecretFile::Read(const std::string& name) {
  const bool may_wait = std::exchange(may_wait_, false);
  struct stat now = {};
  if (stat(path_.c_str(), &now) != 0)
    return BadFile("cannot read ", name, ": ",
                   std::generic_category().message(errno));
  const bool same_file =
      stamp_ && stamp_->st_dev == now.st_dev && stamp_->st_ino == now.st_ino;
  if (!S_ISREG(now.st_mode) && !may_wait) {
    if (same_file && stamp_->st_mode == now.st_mode) return content_;
    return BadFile("cannot read ", name, ": it is not a regular file");
  }
  absl::StatusOr<std::string> content = internal::ReadSecret(path_, name);
  if (content.ok()) {
    stamp_ = now;
    return content_ = *content;
  }
  // This time moves with the content, the owner and the permissions.
  if (same_file && stamp_->st_ctim.tv_sec == now.st_ctim.tv_sec &&
      stamp_->st_ctim.tv_nsec == now.st_ctim.tv_nsec &&
      stamp_->st_mode == now.st_mode && stamp_->st_size == now.st_size)
    return content_;
  return content;
}

}  // namespace nines
