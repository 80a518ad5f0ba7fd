// Work that a server repeats in the background.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "service/base/change_signal.h"
#include "service/base/log.h"

namespace nines {

// Runs `work` now and after each pause, until a stop request. Logs each new
// failure, and the recovery.
inline void RepeatChore(const std::string& subject,
                        std::chrono::milliseconds pause,
                        const std::function<absl::Status()>& work,
                        const std::stop_token& stop) {
  for (absl::Status last; !stop.stop_requested(); Pause(pause, stop)) {
    const absl::Status status = work();
    if (stop.stop_requested() || status == std::exchange(last, status))
      continue;
    if (status.ok()) {
      Log(LogLevel::kInfo, subject + ": in order again");
    } else {
      Log(LogLevel::kError, subject + ": not in order",
          {{"error", std::string(status.message())}});
    }
  }
}

// The same on a thread of its own, until that is destroyed.
inline std::jthread StartChore(const std::string& subject,
                               std::chrono::milliseconds pause,
                               const std::function<absl::Status()>& work) {
  return std::jthread([=](const std::stop_token& stop) {
    RepeatChore(subject, pause, work, stop);
  });
}

}  // namespace nines
