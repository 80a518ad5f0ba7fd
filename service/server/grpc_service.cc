#include "service/server/grpc_service.h"

#include <grpcpp/support/proto_buffer_reader.h>

#include <string_view>
#include <utility>

#include "service/server/dispatch/parsed_size.h"
#include "service/server/grpc_message.h"

namespace nines {
namespace {

// Null if the path names no call of the schema.
const CallKind* KindAt(std::string_view path) {
  static const std::string& prefix = *new std::string(absl::StrCat(
      "/", v1::ServerInfo::descriptor()->file()->service(0)->full_name(), "/"));
  return path.starts_with(prefix) ? FindCall(path.substr(prefix.size()))
                                  : nullptr;
}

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

}  // namespace

class GrpcService::GrpcExchange final : public Exchange,
                                        public grpc::ServerGenericBidiReactor {
 public:
  GrpcExchange(GrpcService& service, grpc::CallbackServerContext& context)
      : service_(service), context_(context), counted_(service.Enter()) {}

  // It lives until both gRPC and the dispatcher are done with it.
  void Start(const CallKind& kind, const std::shared_ptr<GrpcExchange>& self) {
    self_ = self;
    service_.dispatcher_.Dispatch(
        kind,
        {context_.peer(), Metadata(context_, kRequestIdKey).value_or(""),
         Metadata(context_, kIdempotencyKey).value_or(""), DeadlineOf(context_),
         stop_.get_token()},
        self);
  }

 private:
  Credentials credentials() const override { return CredentialsOf(context_); }

  void Receive(std::function<void(std::optional<int64_t>)> done) override {
    received_ = std::move(done);
    StartRead(&request_);
  }

  absl::Status Parse(google::protobuf::Message& request,
                     RequestMemory::Claim& claim, int64_t most) override {
    grpc::ByteBuffer bytes;
    bytes.Swap(&request_);
    NINES_RETURN_IF_ERROR(
        Inflate(bytes, service_.max_request_bytes_,
                [&](int64_t size) { return claim.Resize(size); }));
    grpc::ProtoBufferReader reader(&bytes);
    const std::optional<int64_t> size =
        ParsedSize(*request.GetDescriptor(), reader, most);
    if (size) {
      NINES_RETURN_IF_ERROR(
          claim.Resize(static_cast<int64_t>(bytes.Length()) + *size));
    }
    if (!size || !ParseBytes(bytes, request)) {
      return BadRequest("the request is no valid ",
                        request.GetDescriptor()->full_name(),
                        "; it is damaged, or has text that is not UTF-8");
    }
    // If it cannot shrink, it keeps what it has.
    claim.Resize(*size).IgnoreError();
    return absl::OkStatus();
  }

  // Returns when gRPC has taken the message, so a slow reader costs no memory.
  bool Write(const google::protobuf::Message& message) override {
    if (!Hold(message)) return false;
    std::unique_lock lock(mutex_);
    written_.reset();
    lock.unlock();
    StartWrite(&response_);
    lock.lock();
    done_.wait(lock, [&] { return written_.has_value(); });
    return *written_;
  }

  void Finish(const absl::Status& status, const std::string& request_id,
              const google::protobuf::Message* response) override {
    const bool answered = response != nullptr && Hold(*response);
    const grpc::Status result = Conclude(
        context_,
        too_large_ ? Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
                           "the answer is over 2 GiB; ask for less at a time")
                   : status,
        request_id);
    if (answered) return StartWriteAndFinish(&response_, {}, result);
    grpc::ServerGenericBidiReactor::Finish(result);
  }

  bool Hold(const google::protobuf::Message& message) {
    grpc::ByteBuffer bytes = ToBytes(message);
    response_.Swap(&bytes);
    too_large_ = !response_.Valid();
    return !too_large_;
  }

  void OnReadDone(bool ok) override {
    received_(ok ? std::optional<int64_t>(request_.Length()) : std::nullopt);
  }
  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    written_ = ok;
    done_.notify_one();
  }
  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override {
    const std::shared_ptr<GrpcExchange> last = std::move(self_);
    if (counted_) service_.Leave();
  }

  GrpcService& service_;
  grpc::CallbackServerContext& context_;
  const bool counted_;
  std::shared_ptr<GrpcExchange> self_;
  std::stop_source stop_;
  std::function<void(std::optional<int64_t>)> received_;
  grpc::ByteBuffer request_;
  grpc::ByteBuffer response_;
  bool too_large_ = false;
  std::mutex mutex_;
  std::condition_variable done_;
  std::optional<bool> written_;
};

grpc::ServerGenericBidiReactor* GrpcService::CreateReactor(
    grpc::GenericCallbackServerContext* context) {
  const CallKind* const kind = KindAt(context->method());
  if (kind == nullptr) return CallbackGenericService::CreateReactor(context);
  const auto exchange = std::make_shared<GrpcExchange>(*this, *context);
  exchange->Start(*kind, exchange);
  return exchange.get();
}

void GrpcService::Drain(Clock::time_point deadline) {
  // First, so that a call which is not counted is sure to be refused.
  dispatcher_.BeginDrain();
  std::unique_lock lock(mutex_);
  draining_ = true;
  all_left_.wait_until(lock, deadline, [this] { return under_way_ == 0; });
}

bool GrpcService::Enter() {
  const std::lock_guard lock(mutex_);
  if (!draining_) ++under_way_;
  return !draining_;
}

void GrpcService::Leave() {
  const std::lock_guard lock(mutex_);
  if (--under_way_ == 0) all_left_.notify_all();
}

}  // namespace nines
