#include "service/server/tls.h"

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <utility>

#include "sdk/credentials.h"
#include "service/base/log.h"
#include "service/base/status.h"

namespace nines {
namespace {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

Owned<BIO> Reader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
          BIO_free_all};
}

// Without this OpenSSL would ask the terminal for a key's passphrase.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/,
                 void* /*data*/) {
  return -1;
}

// The first, provided that none after it is cut short.
absl::StatusOr<Owned<X509>> FirstCertificate(const std::string& pem,
                                             const std::string& path) {
  const Owned<BIO> reader = Reader(pem);
  const auto next = [&] {
    return Owned<X509>(
        PEM_read_bio_X509(reader.get(), nullptr, NoPassphrase, nullptr),
        X509_free);
  };
  Owned<X509> first = next();
  while (next() != nullptr) {
  }
  const bool at_end = ERR_GET_REASON(ERR_peek_error()) == PEM_R_NO_START_LINE;
  ERR_clear_error();
  if (first == nullptr || !at_end)
    return BadRequest(path, " does not hold whole certificates in PEM");
  return first;
}

absl::Status CheckPair(const ServerTls::Pems& pems,
                       const SecurityOptions& options) {
  NINES_ASSIGN_OR_RETURN(
      const Owned<X509> certificate,
      FirstCertificate(pems.certificate, options.certificate_path));
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Reader(pems.key).get(), nullptr, NoPassphrase,
                              nullptr),
      EVP_PKEY_free);
  const bool fits = key != nullptr &&
                    X509_check_private_key(certificate.get(), key.get()) == 1;
  ERR_clear_error();
  if (key == nullptr)
    return BadRequest(
        options.key_path,
        " does not hold a private key in PEM without a passphrase");
  if (!fits)
    return BadRequest("the key in ", options.key_path,
                      " is not that of the certificate in ",
                      options.certificate_path);
  if (X509_cmp_current_time(X509_get0_notAfter(certificate.get())) < 0)
    return BadRequest("the certificate in ", options.certificate_path,
                      " has expired");
  return absl::OkStatus();
}

// gRPC calls this before each handshake.
grpc_ssl_certificate_config_reload_status Fetch(
    void* tls, grpc_ssl_server_certificate_config** config) {
  const std::optional<ServerTls::Pems> pems =
      static_cast<ServerTls*>(tls)->TakeNew();
  if (!pems) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
  const grpc_ssl_pem_key_cert_pair pair = {pems->key.c_str(),
                                           pems->certificate.c_str()};
  // It asserts that there are authorities, even where no client is asked for a
  // certificate.
  const std::string& authorities =
      pems->client_ca.empty() ? pems->certificate : pems->client_ca;
  *config =
      grpc_ssl_server_certificate_config_create(authorities.c_str(), &pair, 1);
  return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
}

// gRPC's C++ interface does not offer the C one's fetcher.
class FetchingCredentials final : public grpc::ServerCredentials {
 public:
  FetchingCredentials(ServerTls& tls,
                      grpc_ssl_client_certificate_request_type request)
      : credentials_(
            grpc_ssl_server_credentials_create_with_options(
                grpc_ssl_server_credentials_create_options_using_config_fetcher(
                    request, Fetch, &tls)),
            grpc_server_credentials_release) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/)
      override {}

 private:
  int AddPortToServer(const std::string& address,
                      grpc_server* server) override {
    return grpc_server_add_http2_port(server, address.c_str(),
                                      credentials_.get());
  }

  Owned<grpc_server_credentials> credentials_;
};

}  // namespace

absl::Status ServerTls::Load() {
  if (options_.certificate_path.empty()) return absl::OkStatus();
  Pems pems;
  NINES_ASSIGN_OR_RETURN(pems.certificate,
                         internal::ReadSecret(options_.certificate_path,
                                              options_.certificate_path));
  NINES_ASSIGN_OR_RETURN(
      pems.key,
      internal::ReadSecret(options_.key_path, "the file of --tls-key"));
  if (!options_.client_ca_path.empty()) {
    NINES_ASSIGN_OR_RETURN(
        pems.client_ca,
        internal::ReadSecret(options_.client_ca_path, options_.client_ca_path));
    NINES_RETURN_IF_ERROR(
        FirstCertificate(pems.client_ca, options_.client_ca_path).status());
  }
  NINES_RETURN_IF_ERROR(CheckPair(pems, options_));
  if (pems == loaded_) return absl::OkStatus();
  const bool first = std::exchange(loaded_, pems).key.empty();
  const std::lock_guard lock(mutex_);
  new_ = std::move(pems);
  if (!first) Log(LogLevel::kInfo, "new certificates are in use");
  return absl::OkStatus();
}

std::optional<ServerTls::Pems> ServerTls::TakeNew() {
  const std::lock_guard lock(mutex_);
  return std::exchange(new_, std::nullopt);
}

std::shared_ptr<grpc::ServerCredentials> ServerTls::Credentials() {
  if (options_.certificate_path.empty())
    return grpc::InsecureServerCredentials();
  return std::make_shared<FetchingCredentials>(
      *this, options_.client_ca_path.empty()
                 ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
             : options_.require_client_certificate
                 ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                 : GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
}

}  // namespace nines
