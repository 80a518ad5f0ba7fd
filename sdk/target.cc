#include "sdk/target.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "sdk/credentials.h"

namespace nines::internal {
namespace {

// The first that is set, as gRPC reads them.
std::string FirstVariable(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* value = std::getenv(name)) return value;
  }
  return "";
}

std::string NamedProxy() {
  return FirstVariable({"grpc_proxy", "https_proxy", "http_proxy"});
}

bool IsHostName(absl::string_view host) {
  return !host.empty() && std::ranges::all_of(host, [](char letter) {
    return absl::ascii_isalnum(letter) || absl::StrContains("._-", letter);
  });
}

// Sets the host, the port and the IPs, unless `text` is not HOST or HOST:PORT.
void ReadHostAndPort(absl::string_view text, Target& target) {
  absl::string_view host = text;
  const size_t colon = text.rfind(':');
  if (colon != text.npos && !absl::EndsWith(text, "]") &&
      !CanonicalIp(std::string(text))) {
    host = text.substr(0, colon);
    const absl::string_view port = text.substr(colon + 1);
    if (port == "http") {
      target.port = 80;
    } else if (port != "https" && (!absl::SimpleAtoi(port, &target.port) ||
                                   target.port < 0 || target.port > 65535)) {
      return;
    }
  }
  if (absl::StartsWith(host, "[") && absl::EndsWith(host, "]"))
    host = host.substr(1, host.size() - 2);
  const std::string name = absl::AsciiStrToLower(host);
  if (const std::optional<std::string> ip = CanonicalIp(name)) {
    target.ips = {*ip};
  } else if (name == "localhost" || name == "localhost.") {
    // A resolver could be made to say otherwise.
    target.ips = {"127.0.0.1", "::1"};
  } else if (!IsHostName(host)) {
    return;
  }
  target.host = std::string(host);
}

}  // namespace

std::optional<std::string> CanonicalIp(const std::string& host) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  const auto spell = [&](int family, const void* bytes) {
    return std::string(inet_ntop(family, bytes, text.data(), text.size()));
  };
  // inet_aton takes "127.1", as resolvers do, but also whatever follows a
  // space.
  if (in_addr ipv4 = {}; IsHostName(host) && inet_aton(host.c_str(), &ipv4))
    return spell(AF_INET, &ipv4);
  in6_addr ipv6 = {};
  if (inet_pton(AF_INET6, host.c_str(), &ipv6) != 1) return std::nullopt;
  return IN6_IS_ADDR_V4MAPPED(&ipv6) ? spell(AF_INET, &ipv6.s6_addr[12])
                                     : spell(AF_INET6, &ipv6);
}

Target Target::Parse(const std::string& address) {
  Target target = {.address = address};
  absl::string_view rest = address;
  for (const char* scheme : {"unix:", "unix-abstract:", "xds:"}) {
    if (absl::StartsWith(rest, scheme)) return target;
  }
  if (absl::ConsumePrefix(&rest, "dns:") ||
      absl::ConsumePrefix(&rest, "ipv4:") ||
      absl::ConsumePrefix(&rest, "ipv6:")) {
    if (absl::ConsumePrefix(&rest, "//")) {
      target.name_server = std::string(rest.substr(0, rest.find('/')));
      rest.remove_prefix(target.name_server.size());
    }
    absl::ConsumePrefix(&rest, "/");
  }
  ReadHostAndPort(rest, target);
  if (target.ips.empty() && !target.name_server.empty()) {
    Target server;
    ReadHostAndPort(target.name_server, server);
    if (server.ips.size() != 1 || absl::StrContains(server.ips[0], ':'))
      target.host.clear();
  }
  return target;
}

std::string Target::At(const std::string& ip) const {
  return absl::StrContains(ip, ':') ? absl::StrCat("[", ip, "]:", port)
                                    : absl::StrCat(ip, ":", port);
}

bool Target::loopback() const { return !ips.empty() && IsLoopback(At(ips[0])); }

bool Target::proxied() const {
  if (NamedProxy().empty() || loopback()) return false;
  if (!ips.empty() && (ips[0] == "0.0.0.0" || ips[0] == "::")) return false;
  const std::string exempt =
      "localhost," + FirstVariable({"no_grpc_proxy", "no_proxy"});
  for (absl::string_view domain :
       absl::StrSplit(exempt, ',', absl::SkipWhitespace())) {
    domain = absl::StripPrefix(absl::StripAsciiWhitespace(domain), ".");
    if (absl::EndsWithIgnoreCase("." + host, absl::StrCat(".", domain)))
      return false;
  }
  return true;
}

bool ProxyInEnvironment() {
  return !(NamedProxy() + FirstVariable({"GRPC_ADDRESS_HTTP_PROXY"})).empty();
}

}  // namespace nines::internal
