#include "service/server/tls.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/security/tls_certificate_provider.h>
#include <grpcpp/security/tls_credentials_options.h>

#include <ctime>

#include "service/base/log.h"
#include "service/base/status.h"

namespace nines {
namespace {

// The shortest pause that gRPC's watcher allows.
constexpr unsigned kWatchSeconds = 1;

using Watcher = grpc::experimental::FileWatcherCertificateProvider;

// Newer versions of gRPC have renamed these calls, and deprecate the old names.
template <class Options = grpc::experimental::TlsServerCredentialsOptions>
Options Watching(const std::shared_ptr<Watcher>& watcher, bool authorities) {
  if constexpr (requires { Options::Create(watcher); }) {
    Options options = *Options::Create(watcher);
    if (authorities) options.set_root_certificate_provider(watcher);
    return options;
  } else {
    Options options(watcher);
    options.watch_identity_key_cert_pairs();
    if (authorities) options.watch_root_certs();
    return options;
  }
}

// At the start there is nothing better to keep, and some clients may accept it.
void WarnOfDoubt(const absl::Status& fault) {
  Log(LogLevel::kWarning, "clients may fail to connect",
      {{"error", std::string(fault.message())}});
}

}  // namespace

absl::Status ServerTls::Load() {
  if (has_certificate()) NINES_RETURN_IF_ERROR(LoadCertificate());
  return has_authorities() ? LoadAuthorities() : absl::OkStatus();
}

absl::Status ServerTls::LoadCertificate() {
  NINES_ASSIGN_OR_RETURN(std::string chain,
                         chain_file_.Read(options_.certificate_path));
  NINES_ASSIGN_OR_RETURN(std::string key,
                         key_file_.Read("the file of --tls-key"));
  if (chain == chain_ && key == key_ && std::time(nullptr) < identity_.expiry)
    return absl::OkStatus();
  const PemFile chain_pem = {options_.certificate_path, chain};
  const PemFile key_pem = {options_.key_path, key};
  absl::StatusOr<ServerIdentity> checked = CheckIdentity(chain_pem, key_pem);
  if (!checked.ok() && chain_.empty()) {
    if (auto usable = UsableIdentity(chain_pem, key_pem); usable.ok()) {
      WarnOfDoubt(checked.status());
      checked = std::move(usable);
    }
  }
  NINES_ASSIGN_OR_RETURN(ServerIdentity identity, std::move(checked));
  NINES_RETURN_IF_ERROR(identity_copy_.Replace(identity.pem));
  if (!chain_.empty())
    Log(LogLevel::kInfo, "new certificates are in use within a second");
  identity_ = std::move(identity);
  chain_ = std::move(chain);
  key_ = std::move(key);
  return absl::OkStatus();
}

absl::Status ServerTls::LoadAuthorities() {
  NINES_ASSIGN_OR_RETURN(std::string authorities,
                         authorities_file_.Read(options_.client_ca_path));
  if (authorities == authorities_ && std::time(nullptr) < authorities_expiry_)
    return absl::OkStatus();
  const PemFile pem = {options_.client_ca_path, authorities};
  absl::StatusOr<int64_t> checked = CheckAuthorities(pem);
  // Tokens work without them.
  if (!checked.ok() && authorities_.empty() && CheckIsPem(pem).ok()) {
    WarnOfDoubt(checked.status());
    checked = 0;
  }
  NINES_ASSIGN_OR_RETURN(const int64_t expiry, std::move(checked));
  NINES_RETURN_IF_ERROR(authorities_copy_.Replace(authorities));
  if (!authorities_.empty())
    Log(LogLevel::kInfo, "new client authorities are in use within a second");
  authorities_ = std::move(authorities);
  authorities_expiry_ = expiry;
  return absl::OkStatus();
}

std::shared_ptr<grpc::ServerCredentials> ServerTls::Credentials() const {
  if (!has_certificate()) return grpc::InsecureServerCredentials();
  auto options = Watching(
      std::make_shared<Watcher>(identity_copy_.path(), identity_copy_.path(),
                                authorities_copy_.path(), kWatchSeconds),
      has_authorities());
  options.set_cert_request_type(
      !has_authorities() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
      : options_.require_client_certificate
          ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
          : GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
  return grpc::experimental::TlsServerCredentials(options);
}

}  // namespace nines
