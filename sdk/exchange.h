// One request to one server, and its answer. Messages go as bytes through
// gRPC's generic stub, so that one piece of code serves every method.
#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <chrono>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "google/protobuf/message_lite.h"

namespace nines::internal {

using Clock = std::chrono::steady_clock;

// On gRPC's clock.
std::chrono::system_clock::time_point WallTime(Clock::time_point when);

grpc::ByteBuffer ToBytes(const google::protobuf::MessageLite& message);
absl::Status FromBytes(grpc::ByteBuffer& bytes,
                       google::protobuf::MessageLite& message);

class Exchange {
 public:
  // `method` and `request` must outlive it.
  Exchange(std::shared_ptr<grpc::Channel> channel, const std::string& method,
           const grpc::ByteBuffer& request, Clock::time_point deadline);

  // Both before it starts.
  grpc::ClientContext& context() { return context_; }
  void CancelOn(const std::stop_token& stop);

  // `tag` comes out of the queue when it has ended.
  void Start(grpc::CompletionQueue& queue, void* tag);
  void Run();
  // With each message in `response()`, asks `go_on`.
  void RunStream(const std::function<bool()>& go_on);

  // The rest is for when it has ended.
  absl::Status status() const;
  grpc::ByteBuffer& response() { return response_; }
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }

 private:
  struct Cancel {
    void operator()() const { context->TryCancel(); }
    grpc::ClientContext* context;
  };

  std::shared_ptr<grpc::Channel> channel_;
  const std::string& method_;
  const grpc::ByteBuffer& request_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> reader_;
  grpc::ByteBuffer response_;
  grpc::Status status_;
  std::vector<std::unique_ptr<std::stop_callback<Cancel>>> cancels_;
};

// gRPC's health check.
const std::string& HealthMethod();
grpc::ByteBuffer HealthRequest(const std::string& service);

enum class Health {
  // In the order in which they are worth a call.
  kSilent,
  kUnreachable,
  kNotServing,
  kServing
};
Health CheckHealth(std::shared_ptr<grpc::Channel> channel,
                   Clock::duration timeout, const std::stop_token& stop);

}  // namespace nines::internal
