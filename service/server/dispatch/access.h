// Who a caller is, and which calls that allows.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace nines {

enum class Role { kRead, kProvision, kAdminister };

// By the name of a call in the schema.
Role RoleNeededFor(const std::string& call);

// What a caller has shown.
struct Credentials {
  // Of a certificate that the handshake has verified.
  std::vector<std::string> certificate_names{};
  // The value of the `authorization` metadata.
  std::optional<std::string> authorization{};
};

// Safe for any number of threads.
class Access {
 public:
  // With no path, everybody may do everything.
  explicit Access(std::string path) : path_(std::move(path)) {}

  bool open() const { return path_.empty(); }
  // Reads the policy and its tokens. After a failure the last good one stands.
  absl::Status Load();
  // Sets `principal` if the caller is known, whether or not the role suffices.
  absl::Status Check(const Credentials& credentials, Role needed,
                     std::string& principal) const;

 private:
  struct Principal {
    std::string name;
    Role role;
    std::string certificate;
    std::string token_digest;
  };

  const std::string path_;
  mutable std::mutex mutex_;
  std::vector<Principal> principals_;
};

}  // namespace nines
