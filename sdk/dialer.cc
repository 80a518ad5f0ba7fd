#include "sdk/dialer.h"

#include <grpcpp/create_channel.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "nines/errors.h"

namespace nines::internal {
namespace {

// By default gRPC waits from one second to two minutes before it reconnects,
// which would outlast the retries.
constexpr int kFirstReconnectMs = 100;
constexpr int kConnectMs = 5000;
// A ping waits behind what the sockets hold of an upload. This is enough for
// 6 MB at 80 kbit/s.
constexpr int kUploadPingMs = 10 * 60'000;

}  // namespace

absl::StatusOr<Dialing> Dialing::For(const ClientOptions& options) {
  Dialing dialing;
  dialing.longest_wait = options.retry.longest_wait;
  if (!options.tls) {
    dialing.credentials = grpc::InsecureChannelCredentials();
    return dialing;
  }
  const absl::StatusOr<Pems> pems = Pems::Read(*options.tls);
  if (!pems.ok()) return pems.status();
  grpc::SslCredentialsOptions ssl;
  ssl.pem_root_certs = pems->authorities;
  ssl.pem_cert_chain = pems->certificate;
  ssl.pem_private_key = pems->key;
  dialing.credentials = grpc::SslCredentials(ssl);
  dialing.tls = *pems;
  dialing.server_name = options.tls->server_name;
  return dialing;
}

std::shared_ptr<grpc::Channel> Dialer::Dial(Use use) const {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMaxMessageBytes);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstReconnectMs);
  arguments.SetInt(
      GRPC_ARG_MAX_RECONNECT_BACKOFF_MS,
      static_cast<int>(std::clamp<int64_t>(dialing_->longest_wait.count(),
                                           kFirstReconnectMs, INT32_MAX)));
  const int silence_ms = static_cast<int>(silence().count());
  // Despite its name, this is how long connecting may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS,
                   kConnectMs + (use == Use::kQuestion ? silence_ms : 0));
  // Without a service config, gRPC repeats only what has reached no server, as
  // a call that crosses a GOAWAY.
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  const int ping_ms = use == Use::kUploads ? kUploadPingMs : silence_ms;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, silence_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, ping_ms);
  // Newer gRPC has a second limit, for pings of every kind.
  arguments.SetInt("grpc.http2.ping_timeout_ms", kUploadPingMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (!dialing_->server_name.empty())
    arguments.SetSslTargetNameOverride(dialing_->server_name);
  if (ip_.empty()) {
    arguments.SetLoadBalancingPolicyName("round_robin");
    arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
    return grpc::CreateCustomChannel(address(), dialing_->credentials,
                                     arguments);
  }
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Newer gRPC has proxies by IP address too, which that does not turn off.
  if (target_.loopback())
    arguments.SetString("grpc.address_http_proxy_enabled_addresses", "");
  if (dialing_->server_name.empty())
    arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, target_.authority());
  return grpc::CreateCustomChannel(
      (absl::StrContains(ip_, ':') ? "ipv6:" : "ipv4:") + address(),
      dialing_->credentials, arguments);
}

absl::Status Dialer::Diagnose(const std::stop_token& stop) const {
  const std::string& name = dialing_->server_name;
  return ShakeHands({ip_, target_.port, name.empty() ? target_.host : name},
                    dialing_->tls, stop);
}

}  // namespace nines::internal
