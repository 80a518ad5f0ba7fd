#include "sdk/credentials.h"

#include <arpa/inet.h>

#include <fstream>
#include <system_error>

#include "nines/errors.h"

namespace nines::internal {

bool IsLoopback(const std::string& address) {
  const std::string host = address.substr(0, address.rfind(':'));
  in_addr ipv4 = {};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &ipv4) == 1 &&
          ntohl(ipv4.s_addr) >> 24 == 127);
}

absl::StatusOr<std::string> ReadSecret(const std::string& path,
                                       const std::string& name) {
  constexpr size_t kMaxBytes = 4 << 20;
  std::ifstream file(path, std::ios::binary);
  std::string content;
  for (char next = 0; content.size() < kMaxBytes && file.get(next);)
    content += next;
  if (file.eof()) return content;
  return MakeStatus(
      absl::StatusCode::kInvalidArgument, v1::ERROR_REASON_INVALID_FILE,
      "cannot read " + name + ": " +
          (file ? "it is too large" : std::generic_category().message(errno)));
}

}  // namespace nines::internal
