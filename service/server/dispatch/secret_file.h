// A small file of credentials that a server reads again and again.
//
// Whoever calls takes a failure to mean that the credential is gone. So a
// failure must be the file's own: a process that has run out of descriptors, as
// a flood of connections can make it, still gets the content of a file that has
// not changed. Nor may a reading hang, so a pipe is read at most once.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace nines {

class SecretFile {
 public:
  // Only a server that is starting can afford to wait for a pipe's writer.
  SecretFile(std::string path, bool starting)
      : path_(std::move(path)), may_wait_(starting) {}

  // An error calls the file `name`, and quotes neither its path nor its
  // content.
  absl::StatusOr<std::string> Read(const std::string& name);

 private:
  std::string path_;
  bool may_wait_;
  // Of the last reading that succeeded.
  std::optional<struct stat> stamp_;
  std::string content_;
};

}  // namespace nines
