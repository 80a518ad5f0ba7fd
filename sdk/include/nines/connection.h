// What a Client calls: the service over gRPC, or a stand-in for tests (see
// mock_connection.h). Implementations are safe for any number of threads.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "nines/calls.h"
#include "nines/options.h"
#include "nines/v1/service.pb.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace nines {

// Receives each message of a stream, and returns false to end it early.
template <class Message>
using Reader = std::function<bool(const Message&)>;

template <class Response>
using Callback = std::function<void(absl::StatusOr<Response>)>;

class Connection {
 public:
  virtual ~Connection() = default;

  // One for each call that client.h describes. A call that is not overridden is
  // UNIMPLEMENTED, so a stand-in survives the service's growth. An asynchronous
  // call makes the blocking one unless overridden, so a mock needs only one
  // expectation for both.
#define NINES_DECLARE(Name, Response)                                         \
  virtual absl::StatusOr<v1::Response> Name(                                  \
      const v1::Name##Request& /*request*/, const CallOptions& /*options*/) { \
    return absl::UnimplementedError("this connection lacks " #Name);          \
  }                                                                           \
  virtual void Async##Name(const v1::Name##Request& request,                  \
                           const CallOptions& options,                        \
                           const Callback<v1::Response>& done) {              \
    done(Name(request, options));                                             \
  }
  NINES_UNARY_CALLS(NINES_DECLARE)
#undef NINES_DECLARE

#define NINES_DECLARE(Name, Response)                                \
  virtual absl::Status Name(const v1::Name##Request& /*request*/,    \
                            const Reader<v1::Response>& /*reader*/,  \
                            const CallOptions& /*options*/) {        \
    return absl::UnimplementedError("this connection lacks " #Name); \
  }
  NINES_STREAM_CALLS(NINES_DECLARE)
#undef NINES_DECLARE
};

// Connects to "host:port" on the first call, and again whenever needed.
// Replicas are "a:7799,b:7799": calls go to each in turn, and fail over.
std::shared_ptr<Connection> Connect(const std::string& address,
                                    const ClientOptions& options = {});

// Over a channel of your own, with its own TLS. Let it receive
// kMaxMessageBytes.
std::shared_ptr<Connection> Connect(std::shared_ptr<grpc::Channel> channel,
                                    const ClientOptions& options = {});

}  // namespace nines
