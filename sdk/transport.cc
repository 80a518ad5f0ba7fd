#include "sdk/transport.h"

#include <grpcpp/alarm.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/codegen/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/client_callback.h>
#include <grpcpp/support/sync_stream.h>

#include <algorithm>
#include <mutex>
#include <random>

#include "absl/strings/ascii.h"
#include "google/protobuf/descriptor.pb.h"
#include "nines/errors.h"
#include "nines/v1/service.pb.h"

namespace nines::internal {
namespace {

using Clock = std::chrono::system_clock;
using Message = google::protobuf::Message;
using MessageLite = google::protobuf::MessageLite;
// This file calls the entry points that generated stubs call, so that one piece
// of code serves every method.
using RpcMethod = grpc::internal::RpcMethod;

absl::Status Cancelled() {
  return absl::CancelledError("the call was cancelled");
}

absl::Status ToStatus(const grpc::Status& status,
                      const grpc::ClientContext& context) {
  if (status.ok()) return absl::OkStatus();
  v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
  const auto& trailers = context.GetServerTrailingMetadata();
  if (const auto found = trailers.find(kErrorReasonKey);
      found != trailers.end()) {
    v1::ErrorReason_Parse({found->second.data(), found->second.size()},
                          &reason);
  }
  // gRPC gives no words for a call that the server lacks.
  const bool lacking = status.error_code() == grpc::StatusCode::UNIMPLEMENTED &&
                       status.error_message().empty();
  return MakeStatus(static_cast<absl::StatusCode>(status.error_code()), reason,
                    lacking ? "the server does not have this call; it may be "
                              "older than this client"
                            : status.error_message());
}

// One call's deadline, and where and when it is tried.
class Attempts {
 public:
  Attempts(const Rpc& rpc, std::shared_ptr<Replicas> replicas,
           const ClientOptions& client,
           std::optional<std::chrono::milliseconds> timeout,
           std::string request_id)
      : replicas_(std::move(replicas)),
        request_id_(std::move(request_id)),
        longest_wait_(client.retry.longest_wait),
        wait_(client.retry.first_wait),
        left_(rpc.repeatable ? std::max(1, client.retry.max_attempts) : 0) {
    // Beyond a century, the sum could overflow.
    if (timeout && *timeout < std::chrono::years(100)) {
      deadline_ = Clock::now() + *timeout;
    }
  }

  grpc::Channel* Prepare(grpc::ClientContext& context) {
    context.set_deadline(deadline_);
    if (!replicas_->authorization().empty())
      context.AddMetadata("authorization", replicas_->authorization());
    // gRPC aborts on metadata that is not printable.
    if (!request_id_.empty() &&
        std::ranges::all_of(request_id_, absl::ascii_isgraph))
      context.AddMetadata(kRequestIdKey, request_id_);
    return channel_ = replicas_->Pick(channel_);
  }

  // When to try again after `status`, if at all.
  std::optional<Clock::time_point> Next(const absl::Status& status) {
    const bool transient =
        absl::IsUnavailable(status) ||
        (!status.ok() && ReasonOf(status) == v1::ERROR_REASON_OVERLOADED);
    if (!transient || left_ == 0) return std::nullopt;
    if (++tried_ % replicas_->size() != 0) return Clock::now();
    if (--left_ == 0) return std::nullopt;
    thread_local std::minstd_rand random(std::random_device{}());
    const Clock::time_point when =
        Clock::now() +
        std::chrono::duration_cast<Clock::duration>(
            wait_ * std::uniform_real_distribution(0.5, 1.0)(random));
    wait_ = std::min(longest_wait_, 2 * wait_);
    if (when >= deadline_) return std::nullopt;
    return when;
  }

 private:
  std::shared_ptr<Replicas> replicas_;
  std::string request_id_;
  grpc::Channel* channel_ = nullptr;
  size_t tried_ = 0;
  Clock::time_point deadline_ = Clock::time_point::max();
  std::chrono::milliseconds longest_wait_;
  std::chrono::milliseconds wait_;
  int left_;
};

// Waits as gRPC's poller, and polls at least once. Reconnecting advances only
// while some thread polls, and a call on a broken channel fails before it does.
// gRPC's own poller, every five seconds, is too slow for the retries.
void PollUntil(Clock::time_point when, const std::stop_token& stop) {
  grpc::CompletionQueue empty;
  const std::stop_callback wake(stop, [&] { empty.Shutdown(); });
  void* tag = nullptr;
  bool ok = false;
  empty.AsyncNext(&tag, &ok, when);
}

// Runs `attempt(channel, context)` until it succeeds or may not be repeated.
template <class Attempt>
absl::Status Repeat(Attempts attempts, const std::stop_token& stop,
                    const bool& begun, Attempt attempt) {
  while (!stop.stop_requested()) {
    grpc::ClientContext context;
    grpc::Channel* const channel = attempts.Prepare(context);
    const std::stop_callback cancel(stop, [&] { context.TryCancel(); });
    absl::Status status = ToStatus(attempt(channel, context), context);
    const std::optional<Clock::time_point> again = attempts.Next(status);
    if (!again || begun) {
      // For a caller who tries again by itself.
      if (absl::IsUnavailable(status)) PollUntil(Clock::now(), stop);
      return status;
    }
    PollUntil(*again, stop);
  }
  return Cancelled();
}

// gRPC ends its callback threads with the last channel that has used them, and
// aborts if that happens on one of them, as when a call outlives its client. So
// one channel, which leads nowhere, uses them and never goes.
void KeepCallbackThreads(const Rpc& rpc) {
  struct Anchor {
    std::shared_ptr<grpc::Channel> channel = grpc::CreateChannel("", nullptr);
    grpc::ClientContext context;
    v1::GetServerInfoRequest request;
    v1::ServerInfo response;
  };
  static std::once_flag once;
  static Anchor* anchor = nullptr;
  std::call_once(once, [&] {
    anchor = new Anchor;
    grpc::internal::CallbackUnaryCall<MessageLite, MessageLite>(
        anchor->channel.get(),
        RpcMethod(rpc.path.c_str(), RpcMethod::NORMAL_RPC), &anchor->context,
        &anchor->request, &anchor->response, [](const grpc::Status&) {});
  });
}

// Keeps itself alive through the callbacks of its attempts and its waits.
class AsyncCall : public std::enable_shared_from_this<AsyncCall> {
 public:
  AsyncCall(const Rpc& rpc, const Message& request, Message& response,
            Attempts attempts, std::stop_token stop,
            std::function<void(absl::Status)> done)
      : rpc_(rpc),
        request_(request.New()),
        response_(response),
        attempts_(std::move(attempts)),
        stop_(std::move(stop)),
        done_(std::move(done)) {
    request_->CopyFrom(request);
  }

  void Attempt() {
    if (stop_.stop_requested()) return done_(Cancelled());
    cancel_.reset();
    context_ = std::make_unique<grpc::ClientContext>();
    grpc::Channel* const channel = attempts_.Prepare(*context_);
    cancel_.emplace(stop_, [this] { context_->TryCancel(); });
    grpc::internal::CallbackUnaryCall<MessageLite, MessageLite>(
        channel, RpcMethod(rpc_.path.c_str(), RpcMethod::NORMAL_RPC),
        context_.get(), request_.get(), &response_,
        [self = shared_from_this()](const grpc::Status& status) {
          self->Finish(status);
        });
  }

 private:
  void Finish(const grpc::Status& result) {
    absl::Status status = ToStatus(result, *context_);
    const std::optional<Clock::time_point> again = attempts_.Next(status);
    if (!again) return done_(std::move(status));
    // The alarm holds its callback, so the callback must let go of the alarm.
    auto alarm = std::make_shared<grpc::Alarm>();
    alarm->Set(*again, [self = shared_from_this(), held = alarm](bool) mutable {
      const auto call = std::move(self);
      const auto spent = std::move(held);
      call->Attempt();
    });
  }

  const Rpc& rpc_;
  std::unique_ptr<Message> request_;
  Message& response_;
  Attempts attempts_;
  std::stop_token stop_;
  std::function<void(absl::Status)> done_;
  std::unique_ptr<grpc::ClientContext> context_;
  std::optional<std::stop_callback<std::function<void()>>> cancel_;
};

}  // namespace

Rpc::Rpc(const std::string& name) {
  // Naming a type of service.proto makes the linker keep that file's
  // descriptor.
  const google::protobuf::ServiceDescriptor& service =
      *v1::ServerInfo::descriptor()->file()->service(0);
  path = "/" + service.full_name() + "/" + name;
  repeatable = service.FindMethodByName(name)->options().idempotency_level() !=
               google::protobuf::MethodOptions::IDEMPOTENCY_UNKNOWN;
}

absl::Status Transport::Call(const Rpc& rpc, const Message& request,
                             Message& response,
                             const CallOptions& options) const {
  if (!replicas_->status().ok()) return replicas_->status();
  return Repeat(
      {rpc, replicas_, options_, options.timeout.value_or(options_.timeout),
       options.request_id},
      options.stop, false,
      [&](grpc::Channel* channel, grpc::ClientContext& context) {
        return grpc::internal::BlockingUnaryCall<MessageLite, MessageLite>(
            channel, RpcMethod(rpc.path.c_str(), RpcMethod::NORMAL_RPC),
            &context, request, &response);
      });
}

void Transport::StartCall(const Rpc& rpc, const Message& request,
                          Message& response, const CallOptions& options,
                          std::function<void(absl::Status)> done) const {
  if (!replicas_->status().ok()) return done(replicas_->status());
  KeepCallbackThreads(rpc);
  std::make_shared<AsyncCall>(
      rpc, request, response,
      Attempts(rpc, replicas_, options_,
               options.timeout.value_or(options_.timeout), options.request_id),
      options.stop, std::move(done))
      ->Attempt();
}

absl::Status Transport::Stream(const Rpc& rpc, const Message& request,
                               Message& response,
                               const std::function<bool()>& go_on,
                               const CallOptions& options) const {
  if (!replicas_->status().ok()) return replicas_->status();
  bool begun = false;
  return Repeat({rpc, replicas_, options_, options.timeout, options.request_id},
                options.stop, begun,
                [&](grpc::Channel* channel, grpc::ClientContext& context) {
                  const std::unique_ptr<grpc::ClientReader<MessageLite>> reader(
                      grpc::internal::ClientReaderFactory<MessageLite>::Create<
                          MessageLite>(channel,
                                       RpcMethod(rpc.path.c_str(),
                                                 RpcMethod::SERVER_STREAMING),
                                       &context, request));
                  bool wanted = true;
                  while (reader->Read(&response)) {
                    begun = true;
                    if (!wanted || go_on()) continue;
                    wanted = false;
                    context.TryCancel();
                  }
                  const grpc::Status status = reader->Finish();
                  return wanted ? status : grpc::Status::OK;
                });
}

}  // namespace nines::internal
