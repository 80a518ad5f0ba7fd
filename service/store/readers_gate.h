// Keeps calls that only read from crowding a store.
//
// They run at a low priority, so under load each may wait long for a core while
// it has one of the store's connections, or its place in the line for a lock. A
// booking would wait for them all. So they queue here first, among themselves,
// and only a few at a time get to compete with the rest.
#pragma once

#include <condition_variable>
#include <mutex>
#include <utility>

#include "service/base/status.h"
#include "service/store/patience.h"

namespace nines {

// While it lives, this thread is such a reader, or is not.
class AsReader {
 public:
  explicit AsReader(bool reader) : outer_(std::exchange(Current(), reader)) {}
  ~AsReader() { Current() = outer_; }
  AsReader(const AsReader&) = delete;
  AsReader& operator=(const AsReader&) = delete;

 private:
  friend class ReadersGate;

  static bool& Current() {
    thread_local bool reader = false;
    return reader;
  }

  const bool outer_;
};

// Safe for any number of threads.
class ReadersGate {
 public:
  using Pass = std::unique_lock<ReadersGate>;

  explicit ReadersGate(int width) : free_(width) {}

  // A reader waits as long as its patience lasts. Others pass at once.
  absl::StatusOr<Pass> Enter() {
    if (!AsReader::Current()) return Pass();
    std::unique_lock lock(mutex_);
    if (WaitPatiently(freed_, lock, [this] { return free_ > 0; })) {
      --free_;
      return Pass(*this, std::adopt_lock);
    }
    if (CurrentPatience().stop.stop_requested()) return absl::CancelledError();
    return Error(
        v1::ERROR_REASON_STORE_UNAVAILABLE,
        "the store did not answer in time: it is busy with other reads");
  }

 private:
  friend Pass;

  void unlock() {
    const std::lock_guard lock(mutex_);
    ++free_;
    freed_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable_any freed_;
  int free_;
};

}  // namespace nines
