#include "service/server/port.h"

#include <grpcpp/health_check_service_interface.h>

#include "nines/v1/service.pb.h"
#include "service/base/status.h"
#include "service/server/listening.h"

namespace nines {
namespace {

// Reflection would answer without the dispatcher, and so without a role.
class WithoutReflection final : public grpc::ServerBuilderOption {
  void UpdateArguments(grpc::ChannelArguments* /*arguments*/) override {}
  void UpdatePlugins(std::vector<std::unique_ptr<grpc::ServerBuilderPlugin>>*
                         plugins) override {
    std::erase_if(*plugins, [](const auto& plugin) {
      return plugin->name() == "proto_server_reflection";
    });
  }
};

}  // namespace

absl::Status Port::Open(
    grpc::ServerBuilder& builder, const std::string& listen,
    const std::shared_ptr<grpc::ServerCredentials>& credentials,
    bool reflection) {
  if (!reflection) builder.SetOption(std::make_unique<WithoutReflection>());
  // Otherwise a second server would quietly take half of the first one's
  // calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // The SDK pings every ten seconds while a call is open.
  builder.AddChannelArgument(
      GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
  // Frees the streams of callers that have vanished.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  int port = 0;
  const std::string address = ListenAddress(listen).value_or("");
  if (!listen.empty()) builder.AddListeningPort(address, credentials, &port);
  server_ = builder.BuildAndStart();
  if (server_ == nullptr)
    return absl::UnavailableError("cannot listen on " + Quote(listen) +
                                  "; is the port in use?");
  address_ = WithPort(address, port);
  server_->GetHealthCheckService()->SetServingStatus("liveness", true);
  // By this name the SDK knows a server that keeps idempotency keys.
  server_->GetHealthCheckService()->SetServingStatus(kIdempotencyKey, true);
  SetReady(true);
  return absl::OkStatus();
}

void Port::SetReady(bool ready) {
  if (server_ == nullptr) return;
  for (const std::string& service :
       {std::string(),
        v1::ServerInfo::descriptor()->file()->service(0)->full_name()})
    server_->GetHealthCheckService()->SetServingStatus(service, ready);
}

void Port::Close(std::chrono::milliseconds drain_time) {
  if (server_ != nullptr)
    server_->Shutdown(std::chrono::system_clock::now() + drain_time);
}

}  // namespace nines
