#include "service/server/listening.h"

#include "absl/strings/numbers.h"
#include "sdk/credentials.h"
#include "service/base/status.h"

namespace nines {

absl::StatusOr<std::string> ListenAddress(const std::string& listen) {
  const size_t colon = listen.rfind(':');
  const std::string port =
      colon == std::string::npos ? listen : listen.substr(colon + 1);
  uint32_t number = 0;
  if (!absl::SimpleAtoi(port, &number) || number > 65535) {
    return BadRequest("cannot listen on ", Quote(listen), "; give HOST:PORT");
  }
  return colon == std::string::npos || colon == 0 ? "127.0.0.1:" + port
                                                  : listen;
}

std::string WithPort(const std::string& address, int port) {
  return absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
}

absl::Status CheckListening(const ServerOptions& options) {
  for (const std::string& other :
       {options.probe_listen, options.metrics_listen}) {
    if (!other.empty()) NINES_RETURN_IF_ERROR(ListenAddress(other).status());
  }
  const SecurityOptions& security = options.security;
  const bool tls = !security.certificate_path.empty();
  if (tls == security.key_path.empty())
    return BadRequest("--tls-cert and --tls-key go together");
  if (!security.client_ca_path.empty() &&
      (!tls || security.access_path.empty()))
    return BadRequest(
        "--client-ca needs --tls-cert, and --access to give each certificate "
        "its role");
  if (security.require_client_certificate && security.client_ca_path.empty())
    return BadRequest("--require-client-cert needs --client-ca");
  if (options.listen.empty()) return absl::OkStatus();
  NINES_ASSIGN_OR_RETURN(const std::string address,
                         ListenAddress(options.listen));
  if (internal::IsLoopback(address) || security.insecure ||
      (tls && !security.access_path.empty()))
    return absl::OkStatus();
  return BadRequest(Quote(address),
                    " is beyond loopback, which needs TLS (--tls-cert, "
                    "--tls-key) and authentication "
                    "(--access). To do without, give --insecure");
}

}  // namespace nines
