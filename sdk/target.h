// What an address that a caller gave stands for, and whether a proxy is in the
// way.
//
// The SDK dials the very IP addresses that it finds here, so that no spelling
// can look like loopback to it and mean another host to gRPC.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace nines::internal {

struct Target {
  // HOST:PORT, or that after "dns:", "dns:///", "dns://SERVER/", "ipv4:" or
  // "ipv6:". Anything else, such as "unix:PATH", has no host and is gRPC's to
  // understand.
  static Target Parse(const std::string& address);

  // HOST:PORT, as a server is told that it was called.
  std::string authority() const { return At(host); }
  // `ip` with the port.
  std::string At(const std::string& ip) const;
  bool loopback() const;
  // Whether the environment names a proxy for it. Never for this machine.
  bool proxied() const;

  std::string address;
  std::string host{};
  int port = 443;
  // Where no lookup is needed: for an IP address, and for localhost.
  std::vector<std::string> ips{};
  // IPV4 or IPV4:PORT. Empty for the system's.
  std::string name_server{};
};

// An IP address in its usual spelling, if `host` is one in any.
std::optional<std::string> CanonicalIp(const std::string& host);

// Whether the environment names a proxy that gRPC would use.
bool ProxyInEnvironment();

}  // namespace nines::internal
