#include "sdk/replicas.h"

#include <grpcpp/create_channel.h>

#include <algorithm>
#include <random>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "nines/errors.h"
#include "sdk/credentials.h"

namespace nines::internal {
namespace {

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsFor(
    const std::optional<TlsOptions>& tls) {
  if (!tls) return grpc::InsecureChannelCredentials();
  if (tls->certificate_file.empty() != tls->key_file.empty())
    return absl::InvalidArgumentError(
        "a client certificate and its key go together");
  grpc::SslCredentialsOptions pems;
  for (const auto& [path, name, pem] :
       {std::tuple(tls->ca_file, "the authorities' file", &pems.pem_root_certs),
        std::tuple(tls->certificate_file, "the client certificate",
                   &pems.pem_cert_chain),
        std::tuple(tls->key_file, "the client's key", &pems.pem_private_key)}) {
    if (path.empty()) continue;
    absl::StatusOr<std::string> content = ReadSecret(path, name);
    if (!content.ok()) return content.status();
    if (content->find("-----BEGIN ") == std::string::npos)
      return absl::InvalidArgumentError(std::string(name) + " is not in PEM");
    *pem = *std::move(content);
  }
  return grpc::SslCredentials(pems);
}

grpc::ChannelArguments ArgumentsFor(const ClientOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMaxMessageBytes);
  // By default gRPC waits from one second to two minutes before it reconnects,
  // which would outlast the retries.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(
      GRPC_ARG_MAX_RECONNECT_BACKOFF_MS,
      std::max(100, static_cast<int>(options.retry.longest_wait.count())));
  // Despite its name, this is how long connecting may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 5000);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // A server that is frozen or cut off closes nothing, and must be found out.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // For a name with several addresses.
  arguments.SetLoadBalancingPolicyName("round_robin");
  if (options.tls && !options.tls->server_name.empty())
    arguments.SetSslTargetNameOverride(options.tls->server_name);
  return arguments;
}

}  // namespace

Replicas::Replicas(const std::string& addresses, const ClientOptions& options)
    : status_(Open(addresses, options)), turn_(std::random_device{}()) {}

Replicas::Replicas(std::shared_ptr<grpc::Channel> channel,
                   const ClientOptions& options)
    : channels_({std::move(channel)}), status_(SetToken(options.token)) {}

absl::Status Replicas::SetToken(const std::string& token) {
  const absl::string_view bare = absl::StripAsciiWhitespace(token);
  if (!std::ranges::all_of(bare, absl::ascii_isgraph))
    return absl::InvalidArgumentError(
        "a token is ASCII characters without spaces");
  if (!bare.empty()) authorization_ = "Bearer " + std::string(bare);
  return absl::OkStatus();
}

absl::Status Replicas::Open(const std::string& addresses,
                            const ClientOptions& options) {
  const auto credentials = CredentialsFor(options.tls);
  if (!credentials.ok()) return credentials.status();
  for (const absl::string_view entry :
       absl::StrSplit(addresses, ',', absl::SkipWhitespace())) {
    const std::string address(absl::StripAsciiWhitespace(entry));
    if (!options.token.empty() && !options.tls && !IsLoopback(address))
      return absl::InvalidArgumentError(
          "a token is sent only over TLS, or to loopback");
    channels_.push_back(grpc::CreateCustomChannel(address, *credentials,
                                                  ArgumentsFor(options)));
  }
  return channels_.empty() ? absl::InvalidArgumentError("there is no address")
                           : SetToken(options.token);
}

grpc::Channel* Replicas::Pick(const grpc::Channel* failed) {
  if (size() == 1) return channels_[0].get();
  const size_t last = std::ranges::find(channels_, failed,
                                        &std::shared_ptr<grpc::Channel>::get) -
                      channels_.begin();
  const size_t first = last < size() ? last + 1 : turn_++;
  grpc::Channel* best = nullptr;
  int best_rank = -1;
  for (size_t i = 0; i < size(); ++i) {
    grpc::Channel* const channel = channels_[(first + i) % size()].get();
    const grpc_connectivity_state state = channel->GetState(true);
    const int rank = channel == failed                         ? 1
                     : state == GRPC_CHANNEL_READY             ? 3
                     : state == GRPC_CHANNEL_TRANSIENT_FAILURE ? 0
                                                               : 2;
    if (rank > best_rank) std::tie(best, best_rank) = std::pair(channel, rank);
  }
  return best;
}

}  // namespace nines::internal
