// What the access policy and its token files grant at this moment.
//
// Keeping the last good policy after any fault would keep a deleted token
// valid, and hold back every later change. So a fault takes away what it
// touches, and nothing else: a bad token file its token, a bad entry its
// principal, and a policy that is gone or empty everybody.
//
// Only a slip in the syntax leaves no way to tell what was meant. As it would
// lock everybody out of every replica at once, the last entries that could be
// read stand for a while, with their token files as they are now.
#pragma once

#include <array>
#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "nines/v1/operations.pb.h"
#include "service/server/dispatch/secret_file.h"

namespace nines {

enum class Role { kRead, kProvision, kAdminister };
inline constexpr std::array kRoleNames = {"read", "provision", "administer"};

struct Principal {
  std::string name;
  Role role;
  // Each is empty if the principal cannot be known by it.
  std::string certificate;
  std::string token_digest;
};

struct Census {
  // Whether the policy's own file gave a list of entries.
  bool readable = false;
  // Of the entries that stand.
  size_t sound = 0;
  size_t faulty = 0;
};

struct Policy {
  std::vector<Principal> principals;
  Census census;
  absl::Status faults;
  // Whether each of those is a token file that is gone, as after a revocation.
  bool only_revocations = true;
};

class PolicyFiles {
 public:
  // Time for an alert to reach somebody, and for them to mend the file.
  static constexpr std::chrono::minutes kSyntaxGrace{15};

  explicit PolicyFiles(const std::string& path)
      : path_(path), file_(path, true) {}

  Policy Read(std::chrono::steady_clock::time_point now =
                  std::chrono::steady_clock::now());

 private:
  absl::Status ReadEntries(std::chrono::steady_clock::time_point now);
  std::string TokenPath(const v1::Principal& entry) const;
  absl::StatusOr<std::string> TokenDigest(const v1::Principal& entry);

  const std::string path_;
  SecretFile file_;
  bool starting_ = true;
  std::vector<absl::StatusOr<v1::Principal>> entries_;
  std::chrono::steady_clock::time_point entries_read_;
  // By an entry's token_file.
  std::map<std::string, SecretFile> token_files_;
};

}  // namespace nines
