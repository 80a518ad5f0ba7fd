// A certificate authority for tests, on the openssl command.
#pragma once

#include <string>

#include "nines/options.h"
#include "tests/support/files.h"

namespace nines::test {

class Authority {
 public:
  Authority();

  std::string certificate() const { return scratch_.Path("ca.pem"); }
  // For `name`, and for 127.0.0.1. The files are those of a client that trusts
  // this authority.
  TlsOptions Issue(const std::string& name) const;

 private:
  Scratch scratch_;
};

}  // namespace nines::test
