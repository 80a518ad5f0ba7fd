// How a client connects, and how long a call may take.
#pragma once

#include <chrono>
#include <optional>
#include <stop_token>

namespace nines {

struct CallOptions {
  // For the call with all its attempts. A route search returns its best answer
  // just before it. If absent, the client's; a stream then has none.
  std::optional<std::chrono::milliseconds> timeout{};
  // A stop request cancels the call.
  std::stop_token stop{};
};

// For calls that are safe to repeat, when the service is unreachable, stopping
// or overloaded. Each wait is twice the last, and up to half less at random.
struct RetryPolicy {
  int max_attempts = 6;
  std::chrono::milliseconds first_wait{100};
  std::chrono::milliseconds longest_wait{2000};
};

struct ClientOptions {
  std::chrono::milliseconds timeout = std::chrono::minutes(2);
  RetryPolicy retry{};
};

}  // namespace nines
