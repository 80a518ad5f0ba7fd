// A server's certificates, which may change while it runs.
//
// The one public way to renew them that old and new versions of gRPC share is
// its file watcher. That takes up whatever it finds, such as a certificate
// whose key has not been written yet, and then fails every handshake. So it
// watches private copies, which change only to what has been checked.
//
// The chain and its key are one copy. The watcher reads it twice, and starts
// again if its time has changed meanwhile, so it never gets half of each pair.
#pragma once

#include <memory>

#include "absl/status/status.h"
#include "service/server/certificate_check.h"
#include "service/server/dispatch/secret_file.h"
#include "service/server/memory_file.h"
#include "service/server/security_options.h"

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace nines {

class ServerTls {
 public:
  explicit ServerTls(SecurityOptions options) : options_(std::move(options)) {}

  bool has_certificate() const { return !options_.certificate_path.empty(); }
  bool has_authorities() const { return !options_.client_ca_path.empty(); }

  // Both of the next two, as far as there are such files.
  absl::Status Load();
  // Each reads its files, for the handshakes from within a second. After a
  // failure its last good ones stand. Each may have a thread of its own.
  absl::Status LoadCertificate();
  absl::Status LoadAuthorities();
  // Of the chain in use, in Unix seconds. On LoadCertificate's thread.
  int64_t expiry() const { return identity_.expiry; }

  // After a Load. Without a certificate, they are insecure ones.
  std::shared_ptr<grpc::ServerCredentials> Credentials() const;

 private:
  const SecurityOptions options_;
  SecretFile chain_file_{options_.certificate_path, true};
  SecretFile key_file_{options_.key_path, true};
  SecretFile authorities_file_{options_.client_ca_path, true};
  // What is in use, and the texts that it came from.
  ServerIdentity identity_;
  std::string chain_, key_, authorities_;
  int64_t authorities_expiry_ = 0;
  MemoryFile identity_copy_, authorities_copy_;
};

}  // namespace nines
