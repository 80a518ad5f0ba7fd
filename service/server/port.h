// A gRPC server with health checks, on one port or on none.
#pragma once

#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/server.h>

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "service/server/health.h"
#include "service/server/port_sockets.h"

namespace nines {

struct PortOptions {
  std::string listen;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  int max_request_bytes;
  // For all that gRPC holds. Beyond it, gRPC ends calls of its own choosing.
  int64_t max_buffer_bytes;
  // Takes all calls but those of health and reflection. May be null.
  grpc::CallbackGenericService* calls = nullptr;
  bool reflection = false;
  // Zero for none.
  std::chrono::milliseconds max_connection_age{0};
  // A caller with an open call is pinged after so much silence, and taken to
  // have vanished if it does not answer. The ping waits behind whatever a slow
  // reader has still to take, which may be megabytes.
  std::chrono::milliseconds ping_after = std::chrono::minutes(1);
  std::chrono::milliseconds ping_timeout = std::chrono::minutes(5);
};

class Port final : private grpc::CallbackGenericService {
 public:
  absl::Status Open(const PortOptions& options);
  void SetReady(bool ready);
  // Not ready, for good.
  void Retire();
  // To be called now and then.
  void RefuseLate() { health_.RefuseLate(); }
  // Lets what has been written reach the clients, until the deadline at most.
  // Then ends every connection, and cancels the calls that are left.
  void Close(Clock::time_point deadline);

  const std::string& address() const { return address_; }
  grpc::Server& server() { return *server_; }

 private:
  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override;

  grpc::CallbackGenericService* calls_ = nullptr;
  Health health_;
  std::mutex mutex_;
  bool retired_ = false;
  std::unique_ptr<grpc::Service> listed_;
  std::optional<PortSockets> sockets_;
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

}  // namespace nines
