#include "service/server/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <mutex>

#include "service/base/chore.h"
#include "service/base/metrics.h"
#include "service/base/status.h"
#include "service/server/dispatch/subjects.h"
#include "service/server/grpc_service.h"
#include "service/server/listening.h"
#include "service/server/port.h"
#include "service/server/readiness.h"
#include "service/server/renewal.h"
#include "service/server/tls.h"
#include "service/store/patience.h"

namespace nines {
namespace {

Admission AdmissionOf(const ServerOptions& options) {
  // With workers as their equals, gRPC's threads would get too little time
  // under overload to read calls and refuse them, and all would wait in the
  // sockets.
  const int niceness = options.listen.empty() ? 0 : 10;
  return {options.max_running_calls, options.max_waiting_calls,
          options.max_streams, options.max_wait, niceness};
}

class GrpcServer final : public Server {
 public:
  explicit GrpcServer(const ServerOptions& options)
      : options_(options),
        tls_(options.security),
        access_(options.security.access_path) {}

  ~GrpcServer() override {
    chores_.clear();
    renewal_.clear();
    readiness_.reset();
    SetReady(false);
    if (dispatcher_) dispatcher_->BeginDrain();
    main_.Close(options_.drain_time);
    probes_.Close({});
  }

  absl::Status Start() {
    static std::once_flag plugins;
    std::call_once(plugins, [] {
      grpc::EnableDefaultHealthCheckService(true);
      grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    });
    NINES_RETURN_IF_ERROR(CheckListening(options_));
    NINES_RETURN_IF_ERROR(tls_.Load());
    NINES_RETURN_IF_ERROR(access_.Load());
    NINES_ASSIGN_OR_RETURN(database_, OpenStore(options_.store));
    subjects_.emplace(*database_, metrics_, options_.jobs);
    dispatcher_.emplace(subjects_->backend(), access_, AdmissionOf(options_));
    service_ = MakeGrpcService(*dispatcher_);
    // A topology that is damaged must not keep the others from being served.
    // The chore below meets the same failure, and logs it.
    subjects_->backend().ledger.KeepUp().IgnoreError();
    NINES_RETURN_IF_ERROR(OpenPorts());
    NINES_RETURN_IF_ERROR(subjects_->Open());
    if (options_.listen.empty()) return absl::OkStatus();
    using std::chrono::milliseconds;
    readiness_.emplace(
        *database_, metrics_, [this] { return dispatcher_->waiting(); },
        [this](bool ready) { SetReady(ready); });
    renewal_ = StartRenewal(tls_, access_, metrics_);
    chores_.push_back(StartStoreChore("the books", milliseconds(500), [this] {
      return subjects_->backend().ledger.KeepUp();
    }));
    chores_.push_back(
        StartChore("the waiting calls", milliseconds(100), [this] {
          dispatcher_->RefuseLate();
          return absl::OkStatus();
        }));
    return absl::OkStatus();
  }

  std::string address() const override { return main_.address(); }
  std::string metrics_address() const override { return metrics_address_; }
  std::string probe_address() const override { return probes_.address(); }

  std::shared_ptr<Connection> ConnectInProcess(
      const ClientOptions& options) override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(kMaxMessageBytes);
    return Connect(main_.server().InProcessChannel(arguments), options);
  }

 private:
  absl::Status OpenPorts() {
    if (!options_.metrics_listen.empty()) {
      const std::string address = *ListenAddress(options_.metrics_listen);
      NINES_ASSIGN_OR_RETURN(const int port, metrics_.Expose(address));
      metrics_address_ = WithPort(address, port);
    }
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(options_.max_request_bytes);
    builder.RegisterService(service_.get());
    NINES_RETURN_IF_ERROR(main_.Open(builder, options_.listen,
                                     tls_.Credentials(), access_.open()));
    if (options_.probe_listen.empty()) return absl::OkStatus();
    grpc::ServerBuilder bare;
    bare.SetMaxReceiveMessageSize(1024);
    bare.RegisterCallbackGenericService(&nothing_);
    return probes_.Open(bare, options_.probe_listen,
                        grpc::InsecureServerCredentials(), false);
  }

  void SetReady(bool ready) {
    main_.SetReady(ready);
    probes_.SetReady(ready);
  }

  ServerOptions options_;
  ServerTls tls_;
  Access access_;
  Metrics metrics_;
  std::string metrics_address_;
  std::unique_ptr<Database> database_;
  std::optional<Subjects> subjects_;
  std::optional<Dispatcher> dispatcher_;
  std::unique_ptr<grpc::Service> service_;
  // gRPC starts no server without a service. This one refuses every call.
  grpc::CallbackGenericService nothing_;
  Port main_;
  Port probes_;
  std::optional<Readiness> readiness_;
  std::vector<std::jthread> renewal_;
  std::vector<std::jthread> chores_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(
    const ServerOptions& options) {
  auto server = std::make_unique<GrpcServer>(options);
  NINES_RETURN_IF_ERROR(server->Start());
  return server;
}

}  // namespace nines
