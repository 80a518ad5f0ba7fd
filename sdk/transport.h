// Calls of any type over a gRPC channel, with deadlines, cancellation and
// retries. Safe for any number of threads.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "nines/options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace nines::internal {

struct Rpc {
  // Looks the call up in the schema.
  explicit Rpc(const std::string& name);

  std::string path;
  bool repeatable;
};

class Transport {
 public:
  using Message = google::protobuf::Message;

  Transport(std::shared_ptr<grpc::Channel> channel, ClientOptions options)
      : channel_(std::move(channel)), options_(options) {}

  absl::Status Call(const Rpc& rpc, const Message& request, Message& response,
                    const CallOptions& options) const;
  // `response` must live until `done` has run.
  void StartCall(const Rpc& rpc, const Message& request, Message& response,
                 const CallOptions& options,
                 std::function<void(absl::Status)> done) const;
  // Reads each message into `response`, and then asks `go_on`.
  absl::Status Stream(const Rpc& rpc, const Message& request, Message& response,
                      const std::function<bool()>& go_on,
                      const CallOptions& options) const;

 private:
  std::shared_ptr<grpc::Channel> channel_;
  ClientOptions options_;
};

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address,
                                           const ClientOptions& options);

}  // namespace nines::internal
