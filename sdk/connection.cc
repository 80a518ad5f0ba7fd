#include "nines/connection.h"

#include <utility>

#include "sdk/transport.h"

namespace nines {
namespace {

using internal::Rpc;

class GrpcConnection final : public Connection {
 public:
  GrpcConnection(std::shared_ptr<internal::Replicas> replicas,
                 const ClientOptions& options)
      : transport_(std::move(replicas), options) {}

#define NINES_DEFINE(Name, Response)                                       \
  absl::StatusOr<v1::Response> Name(const v1::Name##Request& request,      \
                                    const CallOptions& options) override { \
    static const Rpc& rpc = *new Rpc(#Name);                               \
    return Call<v1::Response>(rpc, request, options);                      \
  }                                                                        \
  void Async##Name(const v1::Name##Request& request,                       \
                   const CallOptions& options,                             \
                   const Callback<v1::Response>& done) override {          \
    static const Rpc& rpc = *new Rpc(#Name);                               \
    StartCall(rpc, request, options, done);                                \
  }
  NINES_UNARY_CALLS(NINES_DEFINE)
#undef NINES_DEFINE

#define NINES_DEFINE(Name, Response)                                        \
  absl::Status Name(const v1::Name##Request& request,                       \
                    const Reader<v1::Response>& reader,                     \
                    const CallOptions& options) override {                  \
    static const Rpc& rpc = *new Rpc(#Name);                                \
    v1::Response response;                                                  \
    return transport_.Stream(                                               \
        rpc, request, response, [&] { return reader(response); }, options); \
  }
  NINES_STREAM_CALLS(NINES_DEFINE)
#undef NINES_DEFINE

 private:
  template <class Response>
  absl::StatusOr<Response> Call(const Rpc& rpc,
                                const google::protobuf::Message& request,
                                const CallOptions& options) {
    Response response;
    absl::Status status = transport_.Call(rpc, request, response, options);
    if (!status.ok()) return status;
    return response;
  }

  template <class Response>
  void StartCall(const Rpc& rpc, const google::protobuf::Message& request,
                 const CallOptions& options, const Callback<Response>& done) {
    const auto response = std::make_shared<Response>();
    transport_.StartCall(rpc, request, *response, options,
                         [response, done](const absl::Status& status) {
                           status.ok() ? done(std::move(*response))
                                       : done(status);
                         });
  }

  internal::Transport transport_;
};

}  // namespace

std::shared_ptr<Connection> Connect(const std::string& address,
                                    const ClientOptions& options) {
  return std::make_shared<GrpcConnection>(
      std::make_shared<internal::Replicas>(address, options,
                                           internal::Dialing::For(options)),
      options);
}

std::shared_ptr<Connection> Connect(std::shared_ptr<grpc::Channel> channel,
                                    const ClientOptions& options) {
  return std::make_shared<GrpcConnection>(
      std::make_shared<internal::Replicas>(std::move(channel), options),
      options);
}

}  // namespace nines
