#include "service/server/port.h"

#include <grpcpp/ext/health_check_service_server_builder_option.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <climits>

#include "nines/v1/service.grpc.pb.h"
#include "service/base/status.h"
#include "service/server/listening.h"
#include "service/store/sql.h"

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

void SetConnectionRules(const PortOptions& options,
                        grpc::ServerBuilder& builder) {
  const auto set_time = [&](const char* name, std::chrono::milliseconds time) {
    builder.AddChannelArgument(
        name, static_cast<int>(std::min<int64_t>(time.count(), INT_MAX)));
  };
  // Otherwise a second server would quietly take half of the first one's
  // calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // The SDK pings every ten seconds while a call is open.
  set_time(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
           std::chrono::seconds(5));
  set_time(GRPC_ARG_KEEPALIVE_TIME_MS, options.ping_after);
  set_time(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, options.ping_timeout);
  // Newer gRPC times every ping by this, and older ignores it.
  set_time("grpc.http2.ping_timeout_ms", options.ping_timeout);
  // With no grace period set, the calls under way may take as long as they do.
  if (options.max_connection_age.count() > 0)
    set_time(GRPC_ARG_MAX_CONNECTION_AGE_MS, options.max_connection_age);
}

}  // namespace

absl::Status Port::Open(const PortOptions& options) {
  static std::once_flag plugin;
  std::call_once(plugin,
                 grpc::reflection::InitProtoReflectionServerBuilderPlugin);
  grpc::ServerBuilder builder;
  SetConnectionRules(options, builder);
  builder.SetMaxReceiveMessageSize(options.max_request_bytes);
  builder.SetResourceQuota(
      grpc::ResourceQuota().Resize(options.max_buffer_bytes));
  // See grpc_message.h.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  builder.SetOption(
      std::make_unique<grpc::HealthCheckServiceServerBuilderOption>(nullptr));
  calls_ = options.calls;
  builder.RegisterCallbackGenericService(this);
  if (options.reflection) {
    // Reflection lists only registered services. Under a host name that nobody
    // knows, this one takes no call.
    listed_ = std::make_unique<v1::NinesService::Service>();
    builder.RegisterService(absl::StrCat(RandomToken(), ".invalid"),
                            listed_.get());
  } else {
    builder.SetOption(std::make_unique<WithoutReflection>());
  }
  health_.Set("liveness", true);
  // By this name the SDK knows a server that keeps idempotency keys.
  health_.Set(kIdempotencyKey, true);
  SetReady(true);
  int port = 0;
  const std::string address = ListenAddress(options.listen).value_or("");
  if (!options.listen.empty()) {
    builder.AddListeningPort(address, options.credentials, &port);
    sockets_.emplace();
  }
  server_ = builder.BuildAndStart();
  if (server_ == nullptr)
    return absl::UnavailableError("cannot listen on " + Quote(options.listen) +
                                  "; is the port in use?");
  if (sockets_) sockets_->Opened(port);
  address_ = WithPort(address, port);
  return absl::OkStatus();
}

void Port::SetReady(bool ready) {
  const std::lock_guard lock(mutex_);
  for (const char* service : {"", v1::NinesService::service_full_name()})
    health_.Set(service, ready && !retired_);
}

void Port::Retire() {
  {
    const std::lock_guard lock(mutex_);
    retired_ = true;
  }
  SetReady(false);
}

void Port::Close(Clock::time_point deadline) {
  if (server_ == nullptr) return;
  if (sockets_) sockets_->AwaitDelivery(deadline);
  // Where the sockets cannot be found, gRPC waits for its clients in its own
  // way.
  const bool ended = !sockets_ || sockets_->HangUp();
  const auto now = std::chrono::system_clock::now();
  server_->Shutdown(ended ? now : now + (deadline - Clock::now()));
}

grpc::ServerGenericBidiReactor* Port::CreateReactor(
    grpc::GenericCallbackServerContext* context) {
  if (auto* const reactor = health_.Answer(context->method())) return reactor;
  return calls_ != nullptr ? calls_->CreateReactor(context)
                           : CallbackGenericService::CreateReactor(context);
}

}  // namespace nines
