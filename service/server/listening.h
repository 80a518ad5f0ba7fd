// Where a server may listen.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "service/server/server.h"

namespace nines {

// HOST:PORT. A bare port, or a port after a colon, is on loopback.
absl::StatusOr<std::string> ListenAddress(const std::string& listen);
std::string WithPort(const std::string& address, int port);

// That the addresses are well formed, that the security options fit together,
// and that nothing unprotected is open to the network by accident.
absl::Status CheckListening(const ServerOptions& options);

}  // namespace nines
