#include "service/server/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <atomic>
#include <mutex>

#include "service/base/chore.h"
#include "service/base/metrics.h"
#include "service/base/status.h"
#include "service/jobs/job_store.h"
#include "service/server/dispatch/subjects.h"
#include "service/server/grpc_service.h"
#include "service/server/listening.h"
#include "service/server/tls.h"
#include "service/store/migrations.h"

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

// A gRPC server with health checks, on one port or on none.
class Port {
 public:
  absl::Status Open(grpc::ServerBuilder& builder, const std::string& listen,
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
    SetReady(true);
    return absl::OkStatus();
  }

  void SetReady(bool ready) {
    if (server_ == nullptr) return;
    for (const std::string& service :
         {std::string(),
          v1::ServerInfo::descriptor()->file()->service(0)->full_name()})
      server_->GetHealthCheckService()->SetServingStatus(service, ready);
  }

  void Close(std::chrono::milliseconds drain_time) {
    if (server_ != nullptr)
      server_->Shutdown(std::chrono::system_clock::now() + drain_time);
  }

  const std::string& address() const { return address_; }
  grpc::Server& server() { return *server_; }

 private:
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

class GrpcServer final : public Server {
 public:
  explicit GrpcServer(const ServerOptions& options)
      : options_(options),
        tls_(options.security),
        access_(options.security.access_path) {}

  ~GrpcServer() override {
    chores_.clear();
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
    last_check_ = Clock::now();
    chores_.push_back(StartChore("the store", milliseconds(1000),
                                 [this] { return CheckStore(); }));
    chores_.push_back(StartChore("the store's pace", milliseconds(1000),
                                 [this] { return CheckSilence(); }));
    chores_.push_back(StartChore("the books", milliseconds(500), [this] {
      return subjects_->backend().ledger.KeepUp();
    }));
    chores_.push_back(StartChore("the certificates", milliseconds(1000),
                                 [this] { return tls_.Load(); }));
    chores_.push_back(StartChore("the access policy", milliseconds(1000),
                                 [this] { return access_.Load(); }));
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

  absl::Status CheckStore() {
    Gauges gauges = {.calls_waiting = dispatcher_->waiting()};
    absl::Status status =
        database_->Read([&](Transaction& transaction) -> absl::Status {
          NINES_RETURN_IF_ERROR(FormatNumber(transaction).status());
          NINES_ASSIGN_OR_RETURN(
              gauges.jobs_queued,
              job_store::CountInState(transaction, v1::JOB_STATE_QUEUED));
          NINES_ASSIGN_OR_RETURN(
              gauges.jobs_running,
              job_store::CountInState(transaction, v1::JOB_STATE_RUNNING));
          return absl::OkStatus();
        });
    last_check_ = Clock::now();
    // Busy is not broken, and would only send the load to the other replicas.
    if (ReasonOf(status) == v1::ERROR_REASON_OVERLOADED) return status;
    SetReady(gauges.store_up = status.ok());
    metrics_.Set(gauges);
    return status;
  }

  // A store that is frozen gives CheckStore no error, only no answer.
  absl::Status CheckSilence() {
    if (SecondsSince(last_check_) < kLongestSilenceSeconds)
      return absl::OkStatus();
    SetReady(false);
    metrics_.Set({.calls_waiting = dispatcher_->waiting()});
    return absl::UnavailableError("the store does not answer");
  }

  static constexpr double kLongestSilenceSeconds = 5;

  std::atomic<Clock::time_point> last_check_;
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
