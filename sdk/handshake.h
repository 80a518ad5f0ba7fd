// Finds out why gRPC cannot connect to a server.
//
// gRPC reports a server that refuses a certificate as it does one that is
// restarting: under TLS 1.3 both only close the socket. So the SDK shakes hands
// itself, and reports what it sees. It makes no call, and sends no token.
#pragma once

#include <optional>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "nines/options.h"

namespace nines::internal {

// The content of the files of TlsOptions.
struct Pems {
  // Fails for files that no handshake could succeed with.
  static absl::StatusOr<Pems> Read(const TlsOptions& options);

  std::string authorities;
  std::string certificate;
  std::string key;
};

struct Peer {
  std::string ip;
  int port = 0;
  // That its certificate must have.
  std::string name;
};

// OK if the server greets this client, and UNAVAILABLE if there is no telling.
// Otherwise what is wrong: UNAUTHENTICATED if it is the client's certificate,
// and FAILED_PRECONDITION if it is the server's, or only one side uses TLS.
// Takes a few seconds at most. Blocks SIGPIPE on its thread.
absl::Status ShakeHands(const Peer& peer, const std::optional<Pems>& tls,
                        const std::stop_token& stop);

// The same from gRPC's own error, for a server that the SDK cannot dial itself.
// That shows only faults of the server's side.
absl::Status FaultIn(const std::string& error);

}  // namespace nines::internal
