// Who a caller is, and which calls that allows.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "service/server/dispatch/policy.h"

namespace nines {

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
  explicit Access(const std::string& path)
      : open_(path.empty()), files_(path) {}

  bool open() const { return open_; }
  // Reads the policy and its tokens, and applies what they grant even if it
  // returns their faults. From one thread at a time, as is `census`.
  absl::Status Load();
  Census census() const { return census_; }
  // Sets `principal` if the caller is known, whether or not the role suffices.
  absl::Status Check(const Credentials& credentials, Role needed,
                     std::string& principal) const;

 private:
  const bool open_;
  PolicyFiles files_;
  // Of the last Load, if any.
  std::optional<absl::Status> faults_;
  Census census_;
  mutable std::mutex mutex_;
  std::vector<Principal> principals_;
};

}  // namespace nines
