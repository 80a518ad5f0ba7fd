// The one way from gRPC to a handler. It checks the caller's role, admits or
// refuses the call, moves it to a worker thread, ties the handler's Control to
// the caller's deadline and cancellation, and logs and counts the end.
#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>

#include "service/server/dispatch/access.h"
#include "service/server/dispatch/api.h"
#include "service/server/dispatch/worker_pool.h"
#include "service/server/server.h"

namespace nines {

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

struct CallKind {
  std::string name;
  Role role = RoleNeededFor(name);
};

class Dispatcher {
 public:
  // Whether the caller still has the role, which a new policy may take away.
  using StillAllowed = std::function<bool()>;
  using Handler = std::function<absl::Status(const Call&, const StillAllowed&)>;

  Dispatcher(const ServerOptions& options, const Access& access,
             Metrics& metrics)
      : access_(access),
        metrics_(metrics),
        max_wait_(options.max_wait),
        calls_(options.max_running_calls, options.max_waiting_calls, max_wait_,
               NicenessFor(options)),
        streams_(options.max_streams, 0, max_wait_, NicenessFor(options)) {}

  grpc::ServerUnaryReactor* Unary(const CallKind& kind,
                                  grpc::CallbackServerContext& context,
                                  Handler handler);

  template <class Message, class StreamHandler>
  grpc::ServerWriteReactor<Message>* Stream(
      const CallKind& kind, grpc::CallbackServerContext& context,
      StreamHandler handler) {
    auto* reactor = new StreamReactor<Message>;
    Dispatch(
        streams_, kind, context, reactor->cancelled(),
        [reactor, handler](const Call& call, const StillAllowed& allowed) {
          return handler(call, [&](const Message& message) {
            return allowed() && reactor->Write(message);
          });
        },
        [reactor](const grpc::Status& status) { reactor->Finish(status); });
    return reactor;
  }

  void BeginDrain() { draining_.request_stop(); }
  // Refuses the calls that have waited too long, though no worker has come
  // free.
  void RefuseLate() { calls_.Flush(); }
  size_t waiting() { return calls_.waiting(); }

 private:
  struct Visit;
  using Finish = std::function<void(const grpc::Status&)>;

  // With workers as their equals, gRPC's threads would get too little time
  // under overload to read calls and refuse them, and all would wait in the
  // sockets.
  static int NicenessFor(const ServerOptions& options) {
    return options.listen.empty() ? 0 : 10;
  }

  void Dispatch(WorkerPool& pool, const CallKind& kind,
                grpc::CallbackServerContext& context, std::stop_token cancelled,
                Handler handler, Finish finish);
  absl::Status Authorize(Visit& visit) const;
  absl::Status Run(Visit& visit) const;
  void End(const Visit& visit, const absl::Status& status) const;

  const Access& access_;
  Metrics& metrics_;
  const std::chrono::milliseconds max_wait_;
  std::stop_source draining_;
  WorkerPool calls_;
  WorkerPool streams_;
};

}  // namespace nines
