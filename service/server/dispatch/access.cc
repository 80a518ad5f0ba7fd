#include "service/server/dispatch/access.h"

#include <openssl/crypto.h>

#include <algorithm>
#include <array>
#include <thread>

#include "absl/strings/match.h"
#include "google/protobuf/descriptor.pb.h"
#include "nines/v1/service.pb.h"
#include "service/base/digest.h"
#include "service/base/status.h"

namespace nines {
namespace {

constexpr std::array kProvisioningCalls = {"Reserve",
                                           "ReserveBatch",
                                           "AdoptCircuits",
                                           "ConfirmReservation",
                                           "ModifyReservation",
                                           "RerouteReservation",
                                           "PutWorks",
                                           "DeleteWorks",
                                           "ReleaseReservation",
                                           "StartJob",
                                           "CancelJob",
                                           "DeleteJob"};
// They change nothing, but show everything.
constexpr std::array kRevealingCalls = {"ListAuditRecords", "BackUpStore"};
// Longer than a program takes between emptying a file and filling it again.
constexpr std::chrono::milliseconds kRewriteTime(100);

}  // namespace

// A new call that changes anything needs the highest role until it is listed.
Role RoleNeededFor(const std::string& call) {
  if (std::ranges::count(kProvisioningCalls, call) > 0) return Role::kProvision;
  const auto& method =
      *v1::ServerInfo::descriptor()->file()->service(0)->FindMethodByName(call);
  const bool reads = method.options().idempotency_level() ==
                     google::protobuf::MethodOptions::NO_SIDE_EFFECTS;
  return reads && std::ranges::count(kRevealingCalls, call) == 0
             ? Role::kRead
             : Role::kAdminister;
}

absl::Status Access::Load() {
  if (open()) return absl::OkStatus();
  Policy policy = files_.Read();
  if (faults_ && !policy.faults.ok() && policy.faults != *faults_) {
    std::this_thread::sleep_for(kRewriteTime);
    policy = files_.Read();
  }
  // A revoked token must not keep a server from starting again. The next
  // reading reports it.
  const bool may_start =
      !faults_ && policy.only_revocations && policy.census.sound > 0;
  faults_ = policy.faults;
  const std::lock_guard lock(mutex_);
  principals_ = std::move(policy.principals);
  census_ = policy.census;
  return may_start ? absl::OkStatus() : policy.faults;
}

absl::Status Access::Check(const Credentials& credentials, Role needed,
                           std::string& principal) const {
  principal = "anonymous";
  if (open()) return absl::OkStatus();
  constexpr absl::string_view kScheme = "Bearer ";
  const bool by_token = credentials.authorization.has_value();
  const std::string digest =
      by_token &&
              absl::StartsWithIgnoreCase(*credentials.authorization, kScheme)
          ? Digest(absl::string_view(*credentials.authorization)
                       .substr(kScheme.size()))
          : Digest("");
  const std::lock_guard lock(mutex_);
  const auto found =
      std::ranges::find_if(principals_, [&](const Principal& one) {
        if (by_token)
          return !one.token_digest.empty() &&
                 CRYPTO_memcmp(one.token_digest.data(), digest.data(),
                               digest.size()) == 0;
        return !one.certificate.empty() &&
               std::ranges::count(credentials.certificate_names,
                                  one.certificate) > 0;
      });
  if (found == principals_.end()) {
    return Error(v1::ERROR_REASON_UNAUTHENTICATED,
                 by_token ? "the token is not known"
                 : credentials.certificate_names.empty()
                     ? "the call needs a token or a client certificate"
                     : "no principal has the certificate of " +
                           Quote(credentials.certificate_names[0]));
  }
  principal = found->name;
  if (found->role >= needed) return absl::OkStatus();
  return Error(v1::ERROR_REASON_ROLE_TOO_WEAK, Quote(principal),
               " has the role ", kRoleNames[static_cast<size_t>(found->role)],
               ", and the call needs ",
               kRoleNames[static_cast<size_t>(needed)]);
}

}  // namespace nines
