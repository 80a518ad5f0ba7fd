// The addresses of a name.
//
// gRPC resolves names too, but tells nobody the result, so a call could not go
// to each replica in turn, or know when it has heard them all. It also resolves
// only when a connection ends, and after a failure waits for up to two minutes.
#pragma once

#include <future>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sdk/target.h"

namespace nines::internal {

// IP addresses, at least one.
using Resolution = absl::StatusOr<std::vector<std::string>>;

// The C library's lookups cannot be cancelled, so each has a thread that nobody
// waits for: the future may be dropped at any time.
std::future<Resolution> Resolve(const Target& target);

}  // namespace nines::internal
