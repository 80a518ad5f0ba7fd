// A gRPC server with health checks, on one port or on none.
#pragma once

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <memory>
#include <string>

#include "absl/status/status.h"

namespace nines {

class Port {
 public:
  absl::Status Open(grpc::ServerBuilder& builder, const std::string& listen,
                    const std::shared_ptr<grpc::ServerCredentials>& credentials,
                    bool reflection);
  void SetReady(bool ready);
  void Close(std::chrono::milliseconds drain_time);

  const std::string& address() const { return address_; }
  grpc::Server& server() { return *server_; }

 private:
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

}  // namespace nines
