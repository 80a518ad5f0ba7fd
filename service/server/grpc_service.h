// gRPC in front of the dispatcher.
//
// A generated service would receive and parse each request before any code here
// could look at its caller. This one is generic: it hears of a call when its
// header comes, and reads the request when the dispatcher asks for it.
#pragma once

#include <grpcpp/generic/async_generic_service.h>

#include <condition_variable>
#include <mutex>

#include "service/server/dispatch/dispatcher.h"

namespace nines {

class GrpcService final : public grpc::CallbackGenericService {
 public:
  GrpcService(Dispatcher& dispatcher, int64_t max_request_bytes)
      : dispatcher_(dispatcher), max_request_bytes_(max_request_bytes) {}

  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override;

  // Has further calls refused, and waits until gRPC has written the answers of
  // those under way, or until the deadline.
  void Drain(Clock::time_point deadline);

 private:
  class GrpcExchange;

  // Whether the call counts as under way, and must call Leave.
  bool Enter();
  void Leave();

  Dispatcher& dispatcher_;
  const int64_t max_request_bytes_;
  std::mutex mutex_;
  std::condition_variable all_left_;
  size_t under_way_ = 0;
  bool draining_ = false;
};

}  // namespace nines
