// A connection for large requests.
//
// A keepalive ping queues behind the upload, so on one connection a slow link
// looks like a frozen server. Here pings may take minutes, and the server is
// instead asked on a second connection whether it is there.
#pragma once

#include <memory>
#include <mutex>
#include <stop_token>
#include <thread>

#include "sdk/dialer.h"

namespace nines::internal {

class Uplink {
 public:
  // With one call on it.
  explicit Uplink(const Dialer& dialer);

  // For a further call. False once it has been given up, or has lain unused:
  // the network may have forgotten it, which its pings would take long to tell.
  bool Enter();
  void Leave();

  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  // Requested when the server does not answer.
  std::stop_token silent() const { return silent_.get_token(); }

 private:
  void Guard(const Dialer& dialer, const std::stop_token& stop);

  const std::shared_ptr<grpc::Channel> channel_;
  std::stop_source silent_;
  std::mutex mutex_;
  int calls_ = 1;
  bool closed_ = false;
  std::jthread guard_;
};

}  // namespace nines::internal
