// Wakes those who wait for something in the store to change.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <stop_token>

namespace nines {

class ChangeSignal {
 public:
  // Take it before reading the store, so that no change is missed.
  uint64_t version() const {
    const std::lock_guard lock(mutex_);
    return version_;
  }
  void Notify() {
    const std::lock_guard lock(mutex_);
    ++version_;
    changed_.notify_all();
  }
  // Until there has been a change since `version`, or a stop request.
  void Wait(uint64_t version, const std::stop_token& stop) const {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, stop, [&] { return version_ != version; });
  }

  // The same, but for no longer than `most`.
  void WaitFor(uint64_t version, const std::stop_token& stop,
               std::chrono::milliseconds most) const {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, stop, most, [&] { return version_ != version; });
  }

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable_any changed_;
  uint64_t version_ = 0;
};

// Sleeps, but no longer than until a stop request.
inline void Pause(std::chrono::milliseconds time, const std::stop_token& stop) {
  const ChangeSignal never;
  never.WaitFor(never.version(), stop, time);
}

}  // namespace nines
