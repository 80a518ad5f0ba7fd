// Goes on with a stream that has broken.
#pragma once

#include <chrono>

#include "nines/errors.h"
#include "nines/options.h"

namespace nines::internal {

// Runs `watch(options, arrived)` until it ends well, fails for good, or twice
// in a row brings nothing. It calls `arrived()` for each message. A timeout is
// for the whole.
template <class Watch>
absl::Status Resume(const CallOptions& options, Watch watch) {
  using std::chrono::steady_clock;
  const steady_clock::time_point start = steady_clock::now();
  CallOptions rest = options;
  for (int fruitless = 0;;) {
    absl::Status status = watch(rest, [&] { fruitless = 0; });
    // A call that brought nothing has used up its retries already.
    const bool passing = absl::IsUnavailable(status) ||
                         ReasonOf(status) == v1::ERROR_REASON_OVERLOADED;
    if (status.ok() || !passing || ++fruitless > 1) return status;
    if (options.timeout) {
      rest.timeout = *options.timeout -
                     std::chrono::duration_cast<std::chrono::milliseconds>(
                         steady_clock::now() - start);
    }
  }
}

}  // namespace nines::internal
