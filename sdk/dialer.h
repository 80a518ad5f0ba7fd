// Makes the channels to one server.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "nines/options.h"
#include "sdk/handshake.h"
#include "sdk/target.h"

namespace grpc {
class Channel;
class ChannelCredentials;
}  // namespace grpc

namespace nines::internal {

// What all the channels of a client have in common.
struct Dialing {
  static absl::StatusOr<Dialing> For(const ClientOptions& options);

  std::optional<Pems> tls;
  std::string server_name;
  std::shared_ptr<grpc::ChannelCredentials> credentials;
  std::chrono::milliseconds longest_wait{};
  // A server that is frozen or cut off closes nothing. After so much silence it
  // is asked whether it is there, and it has as long again to answer.
  std::chrono::milliseconds silence = std::chrono::seconds(10);
};

class Dialer {
 public:
  enum class Use {
    kCalls,
    // Pings may take minutes.
    kUploads,
    // Connecting may take longer than `silence`, so that only a deadline ends
    // the wait for a server that says nothing.
    kQuestion
  };

  // Without `ip`, gRPC finds the way to the target: through a proxy, say.
  Dialer(std::shared_ptr<const Dialing> dialing, Target target, std::string ip)
      : dialing_(std::move(dialing)),
        target_(std::move(target)),
        ip_(std::move(ip)) {}

  // With a connection of its own, which is made for the first call.
  std::shared_ptr<grpc::Channel> Dial(Use use = Use::kCalls) const;
  // See ShakeHands. Needs `ip`.
  absl::Status Diagnose(const std::stop_token& stop) const;

  const std::string& ip() const { return ip_; }
  std::string address() const {
    return ip_.empty() ? target_.address : target_.At(ip_);
  }
  std::chrono::milliseconds silence() const { return dialing_->silence; }

 private:
  std::shared_ptr<const Dialing> dialing_;
  Target target_;
  std::string ip_;
};

}  // namespace nines::internal
