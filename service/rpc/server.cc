#include "service/rpc/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <mutex>

#include "absl/strings/numbers.h"
#include "nines/v1/service.grpc.pb.h"
#include "service/model/status.h"
#include "service/rpc/dispatcher.h"

namespace nines {
namespace {

class GrpcService final : public v1::NinesService::CallbackService {
 public:
  GrpcService(Api& api, Dispatcher& dispatcher)
      : api_(api), dispatcher_(dispatcher) {}

#define NINES_BIND(Name, Response)                                     \
  grpc::ServerUnaryReactor* Name(grpc::CallbackServerContext* context, \
                                 const v1::Name##Request* request,     \
                                 v1::Response* response) override {    \
    return dispatcher_.Unary(*context, [=, this](const Call& call) {   \
      absl::StatusOr<v1::Response> result = api_.Name(*request, call); \
      if (result.ok()) response->Swap(&*result);                       \
      return result.status();                                          \
    });                                                                \
  }
  NINES_UNARY_CALLS(NINES_BIND)
#undef NINES_BIND

#define NINES_BIND(Name, Response)                                            \
  grpc::ServerWriteReactor<v1::Response>* Name(                               \
      grpc::CallbackServerContext* context, const v1::Name##Request* request) \
      override {                                                              \
    return dispatcher_.Stream<v1::Response>(                                  \
        *context,                                                             \
        [=, this](const Call& call, const Writer<v1::Response>& write) {      \
          return api_.Name(*request, call, write);                            \
        });                                                                   \
  }
  NINES_STREAM_CALLS(NINES_BIND)
#undef NINES_BIND

 private:
  Api& api_;
  Dispatcher& dispatcher_;
};

// A bare port, or a port after a colon, is on loopback.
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

class GrpcServer final : public Server {
 public:
  GrpcServer(const ServerOptions& options, std::unique_ptr<Database> database)
      : options_(options),
        database_(std::move(database)),
        api_(*database_, options.jobs),
        dispatcher_(options) {}

  ~GrpcServer() override {
    if (server_ == nullptr) return;
    server_->GetHealthCheckService()->Shutdown();
    dispatcher_.BeginDrain();
    server_->Shutdown(std::chrono::system_clock::now() + options_.drain_time);
  }

  absl::Status Listen() {
    static std::once_flag plugins;
    std::call_once(plugins, [] {
      grpc::EnableDefaultHealthCheckService(true);
      grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    });
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
    // Otherwise a second server would quietly take half of the first one's
    // calls.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.RegisterService(&service_);
    if (!options_.listen.empty()) {
      NINES_ASSIGN_OR_RETURN(const std::string address,
                             ListenAddress(options_.listen));
      host_ = address.substr(0, address.rfind(':'));
      builder.AddListeningPort(address, grpc::InsecureServerCredentials(),
                               &port_);
    }
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) {
      return absl::UnavailableError("cannot listen on " +
                                    Quote(options_.listen) +
                                    "; is the port in use?");
    }
    server_->GetHealthCheckService()->SetServingStatus(
        v1::NinesService::service_full_name(), true);
    return api_.Open();
  }

  std::string address() const override {
    return absl::StrCat(host_, ":", port_);
  }

  std::shared_ptr<Connection> ConnectInProcess(
      const ClientOptions& options) override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(kMaxMessageBytes);
    return Connect(server_->InProcessChannel(arguments), options);
  }

 private:
  ServerOptions options_;
  std::unique_ptr<Database> database_;
  Api api_;
  Dispatcher dispatcher_;
  GrpcService service_{api_, dispatcher_};
  std::string host_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(
    const ServerOptions& options) {
  if (!options.listen.empty())
    NINES_RETURN_IF_ERROR(ListenAddress(options.listen).status());
  NINES_ASSIGN_OR_RETURN(std::unique_ptr<Database> database,
                         OpenStore(options.store));
  auto server = std::make_unique<GrpcServer>(options, std::move(database));
  NINES_RETURN_IF_ERROR(server->Listen());
  return server;
}

}  // namespace nines
