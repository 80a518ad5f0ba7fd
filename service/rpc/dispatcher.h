// The one way from gRPC to a handler. It admits or refuses each call, moves it
// to a worker thread, and ties the handler's Control to the caller's deadline
// and cancellation.
#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>

#include "service/rpc/api.h"
#include "service/rpc/server.h"
#include "service/rpc/worker_pool.h"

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

class Dispatcher {
 public:
  using Handler = std::function<absl::Status(const Call&)>;

  explicit Dispatcher(const ServerOptions& options)
      : calls_(options.max_running_calls, options.max_waiting_calls),
        streams_(options.max_streams, 0) {}

  grpc::ServerUnaryReactor* Unary(grpc::CallbackServerContext& context,
                                  Handler handler);

  template <class Message, class StreamHandler>
  grpc::ServerWriteReactor<Message>* Stream(
      grpc::CallbackServerContext& context, StreamHandler handler) {
    auto* reactor = new StreamReactor<Message>;
    Dispatch(
        streams_, context, reactor->cancelled(),
        [reactor, handler](const Call& call) {
          return handler(call, [reactor](const Message& message) {
            return reactor->Write(message);
          });
        },
        [reactor](const grpc::Status& status) { reactor->Finish(status); });
    return reactor;
  }

  void BeginDrain() { draining_.request_stop(); }

 private:
  void Dispatch(WorkerPool& pool, grpc::CallbackServerContext& context,
                std::stop_token cancelled, Handler handler,
                const std::function<void(const grpc::Status&)>& finish);

  std::stop_source draining_;
  WorkerPool calls_;
  WorkerPool streams_;
};

}  // namespace nines
