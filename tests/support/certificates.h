// A certificate authority for tests, on the openssl command.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "nines/options.h"
#include "tests/support/files.h"

namespace nines::test {

// How a certificate differs from a sound one.
struct Oddity {
  // "rsa:BITS", or a curve.
  std::string key = "P-256";
  std::string digest = "sha256";
  // As for -addext.
  std::vector<std::string> extensions{};
  // From now.
  std::chrono::seconds from{0};
  std::chrono::seconds until = std::chrono::days(2);
};

class Authority {
 public:
  explicit Authority(const Oddity& oddity = {});
  // An intermediate. What it issues comes with its own certificate appended.
  Authority(const Authority& root, const Oddity& oddity);

  std::string certificate() const { return scratch_.Path("ca.pem"); }
  // For `name`, and for 127.0.0.1. The files are those of a client that trusts
  // this authority.
  TlsOptions Issue(const std::string& name, const Oddity& oddity = {}) const;

 private:
  void Make(const std::string& file, const std::string& subject,
            const Authority* issuer, const Oddity& oddity) const;

  Scratch scratch_;
  // Empty for a root.
  std::string root_;
};

}  // namespace nines::test
