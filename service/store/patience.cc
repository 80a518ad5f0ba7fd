#include "service/store/patience.h"

#include <utility>

#include "service/base/chore.h"
#include "service/base/status.h"

namespace nines {
namespace {

thread_local Patience current_patience;

}  // namespace

WithPatience::WithPatience(Patience patience)
    : outer_(std::exchange(current_patience, std::move(patience))) {}

WithPatience::~WithPatience() { current_patience = std::move(outer_); }

const Patience& CurrentPatience() { return current_patience; }

Patience PatienceWithin(double seconds) {
  Patience limited = current_patience;
  limited.deadline = std::min(limited.deadline, AfterSeconds(seconds));
  return limited;
}

absl::Status StoreIsSilent() {
  return Error(v1::ERROR_REASON_STORE_UNAVAILABLE,
               "the store did not answer in time");
}

absl::Status GaveUpWaiting() {
  return current_patience.stop.stop_requested() ? absl::CancelledError()
                                                : StoreIsSilent();
}

std::jthread StartStoreChore(const std::string& subject,
                             std::chrono::milliseconds pause,
                             const std::function<absl::Status()>& work) {
  return std::jthread([=](const std::stop_token& stop) {
    const WithPatience patience({.stop = stop});
    RepeatChore(subject, pause, work, stop);
  });
}

}  // namespace nines
