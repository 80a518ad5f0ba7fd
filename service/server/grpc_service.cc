#include "service/server/grpc_service.h"

#include <condition_variable>
#include <mutex>

#include "nines/v1/service.grpc.pb.h"

namespace nines {
namespace {

class UnaryReactor final : public grpc::ServerUnaryReactor {
 public:
  std::stop_token cancelled() const { return stop_.get_token(); }

 private:
  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override { delete this; }

  std::stop_source stop_;
};

// A stream that a worker thread writes to, one message at a time.
template <class Message>
class StreamReactor final : public grpc::ServerWriteReactor<Message> {
 public:
  // Returns when gRPC has taken the message, so a slow reader costs no memory.
  bool Write(const Message& message) {
    std::unique_lock lock(mutex_);
    written_.reset();
    lock.unlock();
    this->StartWrite(&message);
    lock.lock();
    done_.wait(lock, [&] { return written_.has_value(); });
    return *written_;
  }
  std::stop_token cancelled() const { return stop_.get_token(); }

 private:
  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    written_ = ok;
    done_.notify_one();
  }
  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override { delete this; }

  std::stop_source stop_;
  std::mutex mutex_;
  std::condition_variable done_;
  std::optional<bool> written_;
};

std::optional<std::string> Metadata(const grpc::CallbackServerContext& context,
                                    const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

Credentials CredentialsOf(const grpc::CallbackServerContext& context) {
  Credentials credentials = {.authorization =
                                 Metadata(context, "authorization")};
  const auto peer = context.auth_context();
  if (peer == nullptr || !peer->IsPeerAuthenticated()) return credentials;
  for (const char* property :
       {"x509_common_name", "x509_subject_alternative_name"}) {
    for (const grpc::string_ref& name : peer->FindPropertyValues(property))
      credentials.certificate_names.emplace_back(name.data(), name.size());
  }
  return credentials;
}

Clock::time_point DeadlineOf(const grpc::CallbackServerContext& context) {
  const auto left = context.deadline() - std::chrono::system_clock::now();
  return left > std::chrono::years(1) ? Clock::time_point::max()
                                      : Clock::now() + left;
}

grpc::Status Conclude(grpc::CallbackServerContext& context,
                      const absl::Status& status,
                      const std::string& request_id) {
  context.AddTrailingMetadata(kRequestIdKey, request_id);
  if (const v1::ErrorReason reason = ReasonOf(status);
      reason != v1::ERROR_REASON_UNSPECIFIED)
    context.AddTrailingMetadata(kErrorReasonKey, v1::ErrorReason_Name(reason));
  // Both libraries number the codes as gRPC's protocol does.
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message())};
}

class GrpcService final : public v1::NinesService::CallbackService {
 public:
  explicit GrpcService(Dispatcher& dispatcher) : dispatcher_(dispatcher) {}

#define NINES_BIND(Name, Response)                                       \
  grpc::ServerUnaryReactor* Name(grpc::CallbackServerContext* context,   \
                                 const v1::Name##Request* request,       \
                                 v1::Response* response) override {      \
    static const CallKind& kind = *FindCall(#Name);                      \
    return Start(new UnaryReactor, kind, context, {*request, response}); \
  }
  NINES_UNARY_CALLS(NINES_BIND)
#undef NINES_BIND

#define NINES_BIND(Name, Response)                                            \
  grpc::ServerWriteReactor<v1::Response>* Name(                               \
      grpc::CallbackServerContext* context, const v1::Name##Request* request) \
      override {                                                              \
    static const CallKind& kind = *FindCall(#Name);                           \
    auto* reactor = new StreamReactor<v1::Response>;                          \
    const auto write = [reactor](const google::protobuf::Message& message) {  \
      return reactor->Write(static_cast<const v1::Response&>(message));       \
    };                                                                        \
    return Start(reactor, kind, context, {*request, nullptr, write});         \
  }
  NINES_STREAM_CALLS(NINES_BIND)
#undef NINES_BIND

 private:
  template <class Reactor>
  Reactor* Start(Reactor* reactor, const CallKind& kind,
                 grpc::CallbackServerContext* context, Messages&& messages) {
    dispatcher_.Dispatch(
        kind,
        {[context] { return CredentialsOf(*context); },
         [context] { return context->peer(); },
         Metadata(*context, kRequestIdKey).value_or(""),
         Metadata(*context, kIdempotencyKey).value_or("")},
        DeadlineOf(*context), reactor->cancelled(), std::move(messages),
        [reactor, context](const absl::Status& status,
                           const std::string& request_id) {
          reactor->Finish(Conclude(*context, status, request_id));
        });
    return reactor;
  }

  Dispatcher& dispatcher_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeGrpcService(Dispatcher& dispatcher) {
  return std::make_unique<GrpcService>(dispatcher);
}

}  // namespace nines
