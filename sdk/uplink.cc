#include "sdk/uplink.h"

#include <condition_variable>

#include "sdk/exchange.h"

namespace nines::internal {

Uplink::Uplink(const Dialer& dialer)
    : channel_(dialer.Dial(Dialer::Use::kUploads)),
      guard_([this, dialer](const std::stop_token& stop) {
        Guard(dialer, stop);
      }) {}

bool Uplink::Enter() {
  const std::lock_guard lock(mutex_);
  if (closed_ || silent_.stop_requested()) return false;
  ++calls_;
  return true;
}

void Uplink::Leave() {
  const std::lock_guard lock(mutex_);
  --calls_;
}

void Uplink::Guard(const Dialer& dialer, const std::stop_token& stop) {
  std::condition_variable_any never;
  while (true) {
    {
      std::unique_lock lock(mutex_);
      never.wait_for(lock, stop, dialer.silence(), [] { return false; });
      closed_ = calls_ == 0 || stop.stop_requested();
      if (closed_) return;
    }
    // Only silence counts: a server that drains refuses new connections, and
    // still finishes its calls.
    if (CheckHealth(dialer.Dial(Dialer::Use::kQuestion), dialer.silence(),
                    stop) == Health::kSilent) {
      silent_.request_stop();
      return;
    }
  }
}

}  // namespace nines::internal
