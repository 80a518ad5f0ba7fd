// What is made of several calls: one timeout for them all, and going on with a
// stream that has broken.
#pragma once

#include <chrono>

#include "nines/errors.h"
#include "nines/options.h"

namespace nines::internal {

// Whether another replica, or the same one later, may do better.
inline bool MayPass(const absl::Status& status) {
  const v1::ErrorReason reason = ReasonOf(status);
  return absl::IsUnavailable(status) || reason == v1::ERROR_REASON_OVERLOADED ||
         reason == v1::ERROR_REASON_STORE_TOO_NEW;
}

class Countdown {
 public:
  explicit Countdown(CallOptions options) : options_(std::move(options)) {}

  // With what is left of the timeout.
  CallOptions Rest() const {
    CallOptions rest = options_;
    if (rest.timeout) {
      *rest.timeout -= std::chrono::duration_cast<std::chrono::milliseconds>(
          std::chrono::steady_clock::now() - start_);
    }
    return rest;
  }

 private:
  CallOptions options_;
  std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
};

// Runs `watch(options, arrived)` until it ends well, fails for good, or twice
// in a row brings nothing. It calls `arrived()` for each message.
template <class Watch>
absl::Status Resume(const Countdown& countdown, Watch watch) {
  for (int fruitless = 0;;) {
    absl::Status status = watch(countdown.Rest(), [&] { fruitless = 0; });
    // A call that brought nothing has used up its retries already.
    if (!MayPass(status) || ++fruitless > 1) return status;
  }
}

}  // namespace nines::internal
