// How a server knows its callers. Each path is read again every second.
#pragma once

#include <string>

namespace nines {

struct SecurityOptions {
  // In PEM. With them, the port speaks TLS.
  std::string certificate_path{};
  std::string key_path{};
  // The authorities whose client certificates are believed.
  std::string client_ca_path{};
  // Refuse a connection without one, so that a token alone will not do.
  bool require_client_certificate = false;
  // An AccessPolicy in JSON.
  std::string access_path{};
  // Listen beyond loopback even without TLS or a policy.
  bool insecure = false;
};

}  // namespace nines
