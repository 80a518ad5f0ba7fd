#include "sdk/resolver.h"

#include <arpa/inet.h>
#include <arpa/nameser.h>
#include <netdb.h>
#include <resolv.h>

#include <array>
#include <thread>

#include "absl/strings/match.h"

namespace nines::internal {
namespace {

absl::Status Unresolved(const Target& target, const std::string& why) {
  return absl::UnavailableError("cannot resolve " + target.host + ": " + why);
}

void AddIp(int family, const void* bytes, std::vector<std::string>& ips) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  if (inet_ntop(family, bytes, text.data(), text.size()) != nullptr)
    ips.emplace_back(text.data());
}

Resolution AskSystem(const Target& target) {
  addrinfo hints = {};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* list = nullptr;
  if (const int error =
          getaddrinfo(target.host.c_str(), nullptr, &hints, &list))
    return Unresolved(target, gai_strerror(error));
  std::vector<std::string> ips;
  for (const addrinfo* entry = list; entry != nullptr; entry = entry->ai_next) {
    if (entry->ai_family == AF_INET)
      AddIp(AF_INET, &reinterpret_cast<sockaddr_in*>(entry->ai_addr)->sin_addr,
            ips);
    if (entry->ai_family == AF_INET6)
      AddIp(AF_INET6,
            &reinterpret_cast<sockaddr_in6*>(entry->ai_addr)->sin6_addr, ips);
  }
  freeaddrinfo(list);
  if (ips.empty()) return Unresolved(target, "it has no address");
  return ips;
}

Resolution AskNameServer(const Target& target) {
  const Target server =
      Target::Parse(target.name_server +
                    (absl::StrContains(target.name_server, ':') ? "" : ":53"));
  struct __res_state state = {};
  if (res_ninit(&state) != 0) return Unresolved(target, "no resolver");
  state.nscount = 1;
  state.nsaddr_list[0].sin_family = AF_INET;
  state.nsaddr_list[0].sin_port = htons(server.port);
  inet_pton(AF_INET, server.ips.at(0).c_str(), &state.nsaddr_list[0].sin_addr);
  std::vector<std::string> ips;
  std::vector<unsigned char> reply(NS_MAXMSG);
  for (const ns_type type : {ns_t_a, ns_t_aaaa}) {
    const int size = res_nsearch(&state, target.host.c_str(), ns_c_in, type,
                                 reply.data(), NS_MAXMSG);
    ns_msg message;
    if (size < 0 || ns_initparse(reply.data(), size, &message) != 0) continue;
    ns_rr record;
    for (int i = 0; ns_parserr(&message, ns_s_an, i, &record) == 0; ++i) {
      if (record.type == type && record.rdlength == (type == ns_t_a ? 4 : 16))
        AddIp(type == ns_t_a ? AF_INET : AF_INET6, record.rdata, ips);
    }
  }
  res_nclose(&state);
  if (ips.empty())
    return Unresolved(target, target.name_server + " gives no address");
  return ips;
}

}  // namespace

std::future<Resolution> Resolve(const Target& target) {
  std::packaged_task<Resolution()> lookup([target] {
    return target.name_server.empty() ? AskSystem(target)
                                      : AskNameServer(target);
  });
  std::future<Resolution> result = lookup.get_future();
  std::thread(std::move(lookup)).detach();
  return result;
}

}  // namespace nines::internal
