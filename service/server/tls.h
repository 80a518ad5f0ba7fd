// A server's certificates, which may change while it runs.
//
// gRPC's own file watcher takes up a certificate whose key has not been written
// yet, and then fails every handshake. This takes up only a set that fits.
#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "absl/status/status.h"
#include "service/server/security_options.h"

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace nines {

class ServerTls {
 public:
  struct Pems {
    std::string certificate, key, client_ca;
    bool operator==(const Pems&) const = default;
  };

  explicit ServerTls(SecurityOptions options) : options_(std::move(options)) {}

  // Reads the files for the handshakes from now on. After a failure the last
  // good set stands. From one thread at a time.
  absl::Status Load();
  // For one port, after a Load. Without a certificate, they are insecure ones.
  std::shared_ptr<grpc::ServerCredentials> Credentials();

  // The set that gRPC has not seen yet, if any. From any thread.
  std::optional<Pems> TakeNew();

 private:
  const SecurityOptions options_;
  Pems loaded_;
  std::mutex mutex_;
  std::optional<Pems> new_;
};

}  // namespace nines
