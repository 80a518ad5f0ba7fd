#include "service/server/server.h"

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

CallLimits LimitsOf(const ServerOptions& options) {
  return {{options.max_running_calls, options.max_waiting_calls,
           options.max_streams, options.max_wait, !options.listen.empty()},
          options.max_request_bytes,
          options.max_request_memory,
          {options.max_work, options.max_search_time}};
}

class GrpcServer final : public Server {
 public:
  explicit GrpcServer(const ServerOptions& options)
      : options_(options),
        tls_(options.security),
        access_(options.security.access_path) {}

  ~GrpcServer() override {
    const Clock::time_point deadline = Clock::now() + options_.drain_time;
    main_.Retire();
    probes_.Retire();
    if (service_) service_->Drain(deadline);
    main_.Close(deadline);
    probes_.Close(Clock::now());
    chores_.clear();
    renewal_.clear();
    readiness_.reset();
  }

  absl::Status Start() {
    NINES_RETURN_IF_ERROR(CheckListening(options_));
    NINES_RETURN_IF_ERROR(tls_.Load());
    NINES_RETURN_IF_ERROR(access_.Load());
    NINES_ASSIGN_OR_RETURN(database_, OpenStore(options_.store));
    subjects_.emplace(*database_, metrics_, options_.jobs);
    dispatcher_.emplace(subjects_->backend(), access_, LimitsOf(options_));
    service_.emplace(*dispatcher_, options_.max_request_bytes);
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
          main_.RefuseLate();
          probes_.RefuseLate();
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
    // The dispatcher keeps requests within their memory, and chooses fairly
    // whom to refuse. gRPC's bound is for what that cannot see, such as a
    // message that goes on past the limit, and must not come first.
    constexpr int64_t kUnseenBytes = int64_t{2} * kMaxMessageBytes;
    NINES_RETURN_IF_ERROR(main_.Open(
        {.listen = options_.listen,
         .credentials = tls_.Credentials(),
         .max_request_bytes = options_.max_request_bytes,
         .max_buffer_bytes = options_.max_request_memory + kUnseenBytes,
         .calls = &*service_,
         .reflection = access_.open(),
         .max_connection_age = options_.max_connection_age}));
    if (options_.probe_listen.empty()) return absl::OkStatus();
    return probes_.Open({.listen = options_.probe_listen,
                         .credentials = grpc::InsecureServerCredentials(),
                         .max_request_bytes = 1024,
                         .max_buffer_bytes = 64 << 20});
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
  std::optional<GrpcService> service_;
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
