#include "tests/support/probes.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/impl/codegen/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "google/protobuf/wrappers.pb.h"
#include "tests/support/process.h"

namespace nines::test {

bool Serving(const std::string& address, const std::string& service) {
  using google::protobuf::MessageLite;
  // On the wire these are the health check's own messages.
  google::protobuf::StringValue request;
  google::protobuf::Int32Value reply;
  request.set_value(service);
  grpc::ClientContext context;
  const auto channel =
      grpc::CreateChannel(address, grpc::InsecureChannelCredentials());
  return grpc::internal::BlockingUnaryCall<MessageLite, MessageLite>(
             channel.get(),
             {"/grpc.health.v1.Health/Check",
              grpc::internal::RpcMethod::NORMAL_RPC},
             &context, request, &reply)
             .ok() &&
         reply.value() == 1;
}

double Metric(const std::string& address, const std::string& series) {
  const std::string page =
      RunProgram({"curl", "--silent", "--max-time", "20", "--noproxy", "*",
                  "http://" + address + "/metrics"})
          .out;
  const size_t found = page.find("\n" + series + " ");
  return found == std::string::npos
             ? -1
             : std::stod(page.substr(found + series.size() + 2));
}

}  // namespace nines::test
