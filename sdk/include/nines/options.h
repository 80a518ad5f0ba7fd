// How a client connects, and how long a call may take.
#pragma once

#include <chrono>
#include <optional>
#include <stop_token>
#include <string>

namespace nines {

struct CallOptions {
  // For the call with all its attempts. A route search returns its best answer
  // just before it. If absent, the client's; a stream then has none.
  std::optional<std::chrono::milliseconds> timeout{};
  // A stop request cancels the call.
  std::stop_token stop{};
  // Names the call in the server's log and audit records. Up to 128 ASCII
  // characters without spaces; otherwise the server makes one up.
  std::string request_id{};
  // Makes a patch or a deletion safe to repeat after an error that leaves its
  // outcome unknown: give the same key again. In the form of a request id. If
  // empty, the SDK makes one up for its own attempts.
  std::string idempotency_key{};
};

// For calls that are safe to repeat, when the service is unreachable, stopping
// or overloaded. Each wait is twice the last, and up to half less at random.
// With several addresses, an attempt tries each without waiting.
struct RetryPolicy {
  int max_attempts = 10;
  std::chrono::milliseconds first_wait{100};
  std::chrono::milliseconds longest_wait{2000};
};

// Paths of files in PEM, read when the client is made.
struct TlsOptions {
  // The authorities of servers. If empty, the system's.
  std::string ca_file{};
  // For mutual TLS.
  std::string certificate_file{};
  std::string key_file{};
  // The name in the servers' certificates, if it is not that in their address.
  std::string server_name{};
};

struct ClientOptions {
  std::chrono::milliseconds timeout = std::chrono::minutes(2);
  RetryPolicy retry{};
  std::optional<TlsOptions> tls{};
  // A bearer token. It is sent only over TLS, or to loopback.
  std::string token{};
};

}  // namespace nines
