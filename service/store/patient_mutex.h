// A mutex that is held while the store works, and so perhaps for long: through
// a backup, or a statement that gets no answer. Whoever waits for it gives up
// with the thread's patience, however patient its holder is.
#pragma once

#include <condition_variable>
#include <mutex>

#include "service/base/status.h"
#include "service/store/patience.h"

namespace nines {

class PatientMutex {
 public:
  using Held = std::unique_lock<PatientMutex>;

  // One that is free is taken even if the patience is at an end.
  absl::StatusOr<Held> Take() {
    std::unique_lock lock(mutex_);
    if (WaitPatiently(freed_, lock, [&] { return !taken_; })) {
      taken_ = true;
      return Held(*this, std::adopt_lock);
    }
    if (CurrentPatience().stop.stop_requested()) return absl::CancelledError();
    return Error(v1::ERROR_REASON_STORE_UNAVAILABLE,
                 "the store did not answer in time: it is busy with other "
                 "work, such as a backup");
  }

 private:
  friend Held;

  void unlock() {
    const std::lock_guard lock(mutex_);
    taken_ = false;
    // One alone might be a reader, whose turn on a core is long in coming.
    freed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable_any freed_;
  bool taken_ = false;
};

}  // namespace nines
