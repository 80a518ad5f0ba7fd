#include "service/rpc/dispatcher.h"

#include <algorithm>
#include <new>

#include "service/model/status.h"

namespace nines {
namespace {

class UnaryReactor final : public grpc::ServerUnaryReactor {
 public:
  std::stop_token cancelled() const { return stop_.get_token(); }

 private:
  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override { delete this; }

  std::stop_source stop_;
};

// Somewhat before the caller's, so that the best answer so far still arrives.
Clock::time_point SearchDeadline(const grpc::CallbackServerContext& context) {
  using std::chrono::milliseconds;
  const auto left = context.deadline() - std::chrono::system_clock::now();
  if (left > std::chrono::years(1)) return Clock::time_point::max();
  return Clock::now() + left -
         std::clamp<Clock::duration>(left / 5, milliseconds(2),
                                     milliseconds(200));
}

grpc::Status ToGrpc(const absl::Status& status,
                    grpc::CallbackServerContext& context) {
  if (status.ok()) return grpc::Status::OK;
  if (const v1::ErrorReason reason = ReasonOf(status);
      reason != v1::ERROR_REASON_UNSPECIFIED) {
    context.AddTrailingMetadata(kErrorReasonKey, v1::ErrorReason_Name(reason));
  }
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message())};
}

absl::Status RunHandler(const Dispatcher::Handler& handler, const Call& call) {
  if (call.control.stop.stop_requested()) return absl::CancelledError();
  try {
    return handler(call);
  } catch (const std::bad_alloc&) {
    return Error(v1::ERROR_REASON_OVERLOADED,
                 "the server ran out of memory for this call");
  }
}

}  // namespace

grpc::ServerUnaryReactor* Dispatcher::Unary(
    grpc::CallbackServerContext& context, Handler handler) {
  auto* reactor = new UnaryReactor;
  Dispatch(calls_, context, reactor->cancelled(), std::move(handler),
           [reactor](const grpc::Status& status) { reactor->Finish(status); });
  return reactor;
}

void Dispatcher::Dispatch(
    WorkerPool& pool, grpc::CallbackServerContext& context,
    std::stop_token cancelled, Handler handler,
    const std::function<void(const grpc::Status&)>& finish) {
  if (draining_.stop_requested()) {
    return finish(ToGrpc(WatchStop::Status(), context));
  }
  Call call = {{std::move(cancelled), SearchDeadline(context)},
               draining_.get_token()};
  const bool admitted = pool.Submit(
      [&context, call = std::move(call), handler = std::move(handler), finish] {
        finish(ToGrpc(RunHandler(handler, call), context));
      });
  if (admitted) return;
  finish(ToGrpc(Error(v1::ERROR_REASON_OVERLOADED, "the server has too many ",
                      &pool == &calls_ ? "calls" : "streams",
                      " under way; try again later"),
                context));
}

}  // namespace nines
