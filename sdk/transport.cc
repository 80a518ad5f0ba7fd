#include "sdk/transport.h"

#include <grpcpp/alarm.h>
#include <grpcpp/completion_queue.h>

#include <algorithm>
#include <mutex>
#include <thread>

namespace nines::internal {
namespace {

using Message = google::protobuf::Message;

// Waits as gRPC's poller, and polls at least once. Reconnecting advances only
// while some thread polls, and a call on a broken channel fails before it does.
// gRPC's own poller, every five seconds, is too slow for the retries.
void PollUntil(Clock::time_point when, const std::stop_token& stop) {
  grpc::CompletionQueue empty;
  const std::stop_callback wake(stop, [&] { empty.Shutdown(); });
  void* tag = nullptr;
  bool ok = false;
  empty.AsyncNext(&tag, &ok, WallTime(when));
}

template <class Run>
absl::Status Repeat(Attempts& attempts, const std::stop_token& stop, Run run) {
  while (true) {
    const Attempts::Step step = attempts.Next();
    if (Exchange* const* exchange = std::get_if<Exchange*>(&step)) {
      run(**exchange);
    } else if (const auto* when = std::get_if<Clock::time_point>(&step)) {
      PollUntil(*when, stop);
    } else {
      const auto& status = std::get<absl::Status>(step);
      // For a caller who tries again by itself.
      if (absl::IsUnavailable(status)) PollUntil(Clock::now(), stop);
      return status;
    }
  }
}

// Has one exchange or one alarm under way at a time, whose tag it is. Deletes
// itself when it ends.
class AsyncCall {
 public:
  AsyncCall(const Rpc& rpc, const Message& request, Message& response,
            std::shared_ptr<Replicas> replicas, const ClientOptions& client,
            const CallOptions& options, std::function<void(absl::Status)> done)
      : attempts_(rpc, request, std::move(replicas), client, options),
        response_(response),
        done_(std::move(done)) {}

  void Proceed() {
    // How soon a wait notices a stop request.
    constexpr std::chrono::milliseconds kLongestAlarm{50};
    // The tag can come out before the function that took it has returned.
    std::unique_lock lock(mutex_);
    const Attempts::Step step = attempts_.Next();
    if (Exchange* const* exchange = std::get_if<Exchange*>(&step))
      return (*exchange)->Start(Queue(), this);
    if (const auto* when = std::get_if<Clock::time_point>(&step)) {
      alarm_ = std::make_unique<grpc::Alarm>();
      return alarm_->Set(
          &Queue(), WallTime(std::min(*when, Clock::now() + kLongestAlarm)),
          this);
    }
    lock.unlock();
    absl::Status status = std::get<absl::Status>(step);
    if (status.ok()) status = FromBytes(attempts_.response(), response_);
    // First, since the callback may let the program end.
    const auto done = std::move(done_);
    delete this;
    done(std::move(status));
  }

 private:
  // One for the process, which never goes: a call may outlive its client. The
  // threads of gRPC's callback interface would not do, since they end with the
  // last channel, and some versions let them sleep for 100 ms at a time.
  static grpc::CompletionQueue& Queue() {
    static grpc::CompletionQueue& queue = []() -> grpc::CompletionQueue& {
      auto* const made = new grpc::CompletionQueue;
      const unsigned threads =
          std::clamp(std::thread::hardware_concurrency() / 2, 2U, 16U);
      for (unsigned i = 0; i < threads; ++i) {
        std::thread([made] {
          void* tag = nullptr;
          for (bool ok = false; made->Next(&tag, &ok);)
            static_cast<AsyncCall*>(tag)->Proceed();
        }).detach();
      }
      return *made;
    }();
    return queue;
  }

  std::mutex mutex_;
  Attempts attempts_;
  Message& response_;
  std::function<void(absl::Status)> done_;
  std::unique_ptr<grpc::Alarm> alarm_;
};

}  // namespace

absl::Status Transport::Call(const Rpc& rpc, const Message& request,
                             Message& response,
                             const CallOptions& options) const {
  Attempts attempts(rpc, request, replicas_, options_, options);
  const absl::Status status = Repeat(
      attempts, options.stop, [](Exchange& exchange) { exchange.Run(); });
  return status.ok() ? FromBytes(attempts.response(), response) : status;
}

void Transport::StartCall(const Rpc& rpc, const Message& request,
                          Message& response, const CallOptions& options,
                          std::function<void(absl::Status)> done) const {
  (new AsyncCall(rpc, request, response, replicas_, options_, options,
                 std::move(done)))
      ->Proceed();
}

absl::Status Transport::Stream(const Rpc& rpc, const Message& request,
                               Message& response,
                               const std::function<bool()>& go_on,
                               const CallOptions& options) const {
  Attempts attempts(rpc, request, replicas_, options_, options);
  absl::Status read;
  const absl::Status status =
      Repeat(attempts, options.stop, [&](Exchange& exchange) {
        exchange.RunStream([&] {
          attempts.Begun();
          read = FromBytes(exchange.response(), response);
          return read.ok() && go_on();
        });
      });
  return status.ok() ? read : status;
}

}  // namespace nines::internal
