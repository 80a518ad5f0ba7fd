// Whether certificates are fit to serve with, now.
//
// gRPC says nothing of a certificate that it cannot use, or that no client will
// accept: it fails every handshake. No list of rules would cover all that
// OpenSSL refuses, so the last check is a handshake in memory, between a server
// that is set up as gRPC's is and a client that trusts the top of the chain.
//
// What only real clients know stays unchecked: the name that they expect, and
// the authorities that they trust.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"

namespace nines {

struct PemFile {
  // For errors.
  std::string name;
  std::string text;
};

struct ServerIdentity {
  // The chain and its key, and nothing else that their files held.
  std::string pem;
  // The earliest in the chain, in Unix seconds.
  int64_t expiry = 0;
};

absl::StatusOr<ServerIdentity> CheckIdentity(const PemFile& chain,
                                             const PemFile& key);

// For a start, when there is no good one to keep instead: refuses only what no
// client could accept.
absl::StatusOr<ServerIdentity> UsableIdentity(const PemFile& chain,
                                              const PemFile& key);
absl::Status CheckIsPem(const PemFile& certificates);

// A bundle may keep outdated authorities, but one at least must be of use.
// Returns until when that holds, in Unix seconds.
absl::StatusOr<int64_t> CheckAuthorities(const PemFile& authorities);

}  // namespace nines
