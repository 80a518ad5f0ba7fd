// The channels to a service's interchangeable servers. Safe for any number of
// threads.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "nines/options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace nines::internal {

class Replicas {
 public:
  // "host:port", or several with commas between them.
  Replicas(const std::string& addresses, const ClientOptions& options);
  Replicas(std::shared_ptr<grpc::Channel> channel,
           const ClientOptions& options);

  // What was wrong with the options. Every call fails with it.
  const absl::Status& status() const { return status_; }
  // The value of the `authorization` metadata; empty for none.
  const std::string& authorization() const { return authorization_; }
  size_t size() const { return channels_.size(); }

  // In turn, among those that are connected if any is. After a failure on one,
  // the next such after it.
  grpc::Channel* Pick(const grpc::Channel* failed);

 private:
  absl::Status Open(const std::string& addresses, const ClientOptions& options);
  absl::Status SetToken(const std::string& token);

  std::vector<std::shared_ptr<grpc::Channel>> channels_;
  std::string authorization_;
  absl::Status status_;
  std::atomic<size_t> turn_ = 0;
};

}  // namespace nines::internal
