// What the client and the server both need to keep secrets safe.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace nines::internal {

// Whether HOST:PORT can only be this machine.
bool IsLoopback(const std::string& address);

// A small file's content. An error calls it `name`, and never quotes it.
absl::StatusOr<std::string> ReadSecret(const std::string& path,
                                       const std::string& name);

}  // namespace nines::internal
