// Calls of any type over gRPC, with deadlines, cancellation, retries and
// failover. Safe for any number of threads.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "nines/options.h"
#include "sdk/attempts.h"

namespace nines::internal {

class Transport {
 public:
  using Message = google::protobuf::Message;

  Transport(std::shared_ptr<Replicas> replicas, ClientOptions options)
      : replicas_(std::move(replicas)), options_(std::move(options)) {}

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
  std::shared_ptr<Replicas> replicas_;
  ClientOptions options_;
};

}  // namespace nines::internal
