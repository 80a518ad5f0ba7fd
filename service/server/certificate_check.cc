#include "service/server/certificate_check.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <ctime>
#include <memory>
#include <vector>

#include "absl/time/time.h"
#include "service/base/status.h"

namespace nines {
namespace {

// OpenSSL's level 2, which clients on current systems demand: RSA keys of 2,048
// bits, and no SHA-1.
constexpr int kLeastSecurityLevel = 2;
constexpr int kLeastSecurityBits = 112;
// TLS sends the names of the authorities in a block of at most 64 KiB, which
// they share with a few short extensions.
constexpr size_t kMaxAuthorityNameBytes = 65'000;
// A handshake takes two turns, and more if the chain exceeds the buffer.
constexpr int kMostHandshakeTurns = 64;

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;
using Certificates = std::vector<Owned<X509>>;

Owned<BIO> PemReader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
          BIO_free_all};
}

// Without this OpenSSL would ask the terminal for a key's passphrase.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/,
                 void* /*data*/) {
  return -1;
}

// Empties the thread's queue of errors.
std::string OpenSslReason() {
  const char* const reason = ERR_reason_error_string(ERR_peek_error());
  ERR_clear_error();
  return reason == nullptr ? "OpenSSL gives no reason" : reason;
}

// At least one, provided that none is cut short.
absl::StatusOr<Certificates> ReadCertificates(const PemFile& file) {
  ERR_clear_error();
  const Owned<BIO> reader = PemReader(file.text);
  Certificates all;
  while (X509* const next = PEM_read_bio_X509_AUX(reader.get(), nullptr,
                                                  NoPassphrase, nullptr))
    all.emplace_back(next, X509_free);
  const bool at_end = ERR_GET_REASON(ERR_peek_error()) == PEM_R_NO_START_LINE;
  ERR_clear_error();
  // gRPC would stop reading at a zero byte.
  if (all.empty() || !at_end || file.text.find('\0') != std::string::npos)
    return BadRequest(file.name, " does not hold whole certificates in PEM");
  return all;
}

int64_t UnixSeconds(const ASN1_TIME* time) {
  std::tm parts = {};
  return ASN1_TIME_to_tm(time, &parts) == 1 ? timegm(&parts) : 0;
}

std::string UtcText(int64_t unix_seconds) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ",
                          absl::FromUnixSeconds(unix_seconds),
                          absl::UTCTimeZone());
}

// The usual faults, in better words than a handshake has for them.
absl::Status CheckDatesAndKey(const Certificates& all, size_t index,
                              const PemFile& file) {
  const X509* const certificate = all[index].get();
  const std::string which =
      (all.size() == 1 ? "the certificate"
                       : absl::StrCat("certificate ", index + 1)) +
      " in " + file.name;
  const int64_t now = std::time(nullptr);
  if (const int64_t from = UnixSeconds(X509_get0_notBefore(certificate));
      now < from)
    return BadRequest(which, " is not valid until ", UtcText(from));
  if (const int64_t to = UnixSeconds(X509_get0_notAfter(certificate));
      now >= to)
    return BadRequest(which, " has expired, at ", UtcText(to));
  const EVP_PKEY* const key = X509_get0_pubkey(certificate);
  if (key == nullptr)
    return BadRequest(which, " has a key of no use: ", OpenSslReason());
  if (EVP_PKEY_security_bits(key) < kLeastSecurityBits)
    return BadRequest(which, " has a weak key, of ", EVP_PKEY_bits(key),
                      " bits");
  return absl::OkStatus();
}

// As gRPC's, on either side.
Owned<SSL_CTX> TrialContext() {
  Owned<SSL_CTX> context(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  if (context == nullptr) return context;
  SSL_CTX_set_security_level(
      context.get(),
      std::max(kLeastSecurityLevel, SSL_CTX_get_security_level(context.get())));
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set1_groups_list(context.get(), "P-256");
  return context;
}

// Those that no other certificate of the file has issued. The first is one only
// if it is alone or its own issuer, or else a wrong intermediate would pass.
void TrustTops(const Certificates& chain, SSL_CTX* client) {
  X509_STORE* const store = SSL_CTX_get_cert_store(client);
  X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
  for (const Owned<X509>& one : chain) {
    const bool own_issuer =
        X509_NAME_cmp(X509_get_issuer_name(one.get()),
                      X509_get_subject_name(one.get())) == 0;
    const bool issued = std::ranges::any_of(chain, [&](const auto& other) {
      return X509_check_issued(other.get(), one.get()) == X509_V_OK;
    });
    if (own_issuer || (one == chain[0] ? chain.size() == 1 : !issued))
      X509_STORE_add_cert(store, one.get());
  }
}

bool Install(const Certificates& chain, EVP_PKEY* key, SSL_CTX* server) {
  return server != nullptr &&
         SSL_CTX_use_certificate(server, chain[0].get()) == 1 &&
         SSL_CTX_use_PrivateKey(server, key) == 1 &&
         std::all_of(chain.begin() + 1, chain.end(), [&](const auto& other) {
           return SSL_CTX_add1_chain_cert(server, other.get()) == 1;
         });
}

// Why it fails, or nothing.
std::string TryHandshake(const Certificates& chain, EVP_PKEY* key) {
  const Owned<SSL_CTX> serving = TrialContext();
  const Owned<SSL_CTX> calling = TrialContext();
  if (calling == nullptr || !Install(chain, key, serving.get()))
    return OpenSslReason();
  TrustTops(chain, calling.get());
  SSL_CTX_set_verify(calling.get(), SSL_VERIFY_PEER, nullptr);
  const Owned<SSL> server(SSL_new(serving.get()), SSL_free);
  const Owned<SSL> client(SSL_new(calling.get()), SSL_free);
  BIO* server_end = nullptr;
  BIO* client_end = nullptr;
  if (server == nullptr || client == nullptr ||
      BIO_new_bio_pair(&server_end, 0, &client_end, 0) != 1)
    return OpenSslReason();
  SSL_set_bio(server.get(), server_end, server_end);
  SSL_set_bio(client.get(), client_end, client_end);
  SSL_set_accept_state(server.get());
  SSL_set_connect_state(client.get());
  ERR_clear_error();
  for (int turn = 0; turn < kMostHandshakeTurns; ++turn) {
    bool done = true;
    for (SSL* const side : {client.get(), server.get()}) {
      const int error = SSL_get_error(side, SSL_do_handshake(side));
      done = done && error == SSL_ERROR_NONE;
      if (error != SSL_ERROR_SSL && error != SSL_ERROR_SYSCALL) continue;
      const std::string reason = OpenSslReason();
      const auto verdict = SSL_get_verify_result(client.get());
      return verdict == X509_V_OK ? reason
                                  : X509_verify_cert_error_string(verdict);
    }
    if (done) return "";
  }
  return "it does not end";
}

absl::StatusOr<std::string> AsPem(const Certificates& chain, EVP_PKEY* key) {
  const Owned<BIO> out(BIO_new(BIO_s_mem()), BIO_free_all);
  bool written = out != nullptr;
  for (const Owned<X509>& one : chain)
    written = written && PEM_write_bio_X509(out.get(), one.get()) == 1;
  if (!written || PEM_write_bio_PrivateKey(out.get(), key, nullptr, nullptr, 0,
                                           nullptr, nullptr) != 1)
    return absl::InternalError("cannot copy the certificates: " +
                               OpenSslReason());
  char* data = nullptr;
  const auto size = static_cast<size_t>(BIO_get_mem_data(out.get(), &data));
  return std::string(data, size);
}

absl::StatusOr<Owned<EVP_PKEY>> FittingKey(const Certificates& all,
                                           const PemFile& chain,
                                           const PemFile& key) {
  Owned<EVP_PKEY> secret(
      PEM_read_bio_PrivateKey(PemReader(key.text).get(), nullptr, NoPassphrase,
                              nullptr),
      EVP_PKEY_free);
  const bool fits = secret != nullptr &&
                    X509_check_private_key(all[0].get(), secret.get()) == 1;
  ERR_clear_error();
  if (secret == nullptr)
    return BadRequest(
        key.name, " does not hold a private key in PEM without a passphrase");
  if (!fits)
    return BadRequest("the key in ", key.name,
                      " is not that of the certificate in ", chain.name);
  return secret;
}

absl::StatusOr<ServerIdentity> IdentityOf(const Certificates& all,
                                          EVP_PKEY* key) {
  ServerIdentity identity = {.pem = "", .expiry = INT64_MAX};
  for (const Owned<X509>& one : all)
    identity.expiry =
        std::min(identity.expiry, UnixSeconds(X509_get0_notAfter(one.get())));
  NINES_ASSIGN_OR_RETURN(identity.pem, AsPem(all, key));
  return identity;
}

}  // namespace

absl::StatusOr<ServerIdentity> CheckIdentity(const PemFile& chain,
                                             const PemFile& key) {
  NINES_ASSIGN_OR_RETURN(const Certificates all, ReadCertificates(chain));
  NINES_ASSIGN_OR_RETURN(const Owned<EVP_PKEY> secret,
                         FittingKey(all, chain, key));
  for (size_t i = 0; i < all.size(); ++i)
    NINES_RETURN_IF_ERROR(CheckDatesAndKey(all, i, chain));
  X509* const leaf = all[0].get();
  // Each of gRPC's ciphers has the server sign. OpenSSL's clients overlook a
  // key that may not, but TLS forbids it.
  if (X509_check_purpose(leaf, X509_PURPOSE_SSL_SERVER, 0) != 1 ||
      (X509_get_key_usage(leaf) & KU_DIGITAL_SIGNATURE) == 0)
    return BadRequest("the certificate in ", chain.name,
                      " is not for servers: its usages must allow serverAuth "
                      "and digitalSignature");
  if (const std::string why = TryHandshake(all, secret.get()); !why.empty())
    return BadRequest("a trial handshake with the certificates in ", chain.name,
                      " fails: ", why);
  return IdentityOf(all, secret.get());
}

absl::StatusOr<ServerIdentity> UsableIdentity(const PemFile& chain,
                                              const PemFile& key) {
  NINES_ASSIGN_OR_RETURN(const Certificates all, ReadCertificates(chain));
  NINES_ASSIGN_OR_RETURN(const Owned<EVP_PKEY> secret,
                         FittingKey(all, chain, key));
  if (std::time(nullptr) >= UnixSeconds(X509_get0_notAfter(all[0].get())))
    return CheckDatesAndKey(all, 0, chain);
  // At the security level that gRPC will have.
  const Owned<SSL_CTX> server(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  if (!Install(all, secret.get(), server.get()))
    return BadRequest("OpenSSL refuses the certificates in ", chain.name, ": ",
                      OpenSslReason());
  return IdentityOf(all, secret.get());
}

absl::Status CheckIsPem(const PemFile& certificates) {
  return ReadCertificates(certificates).status();
}

absl::StatusOr<int64_t> CheckAuthorities(const PemFile& authorities) {
  NINES_ASSIGN_OR_RETURN(const Certificates all, ReadCertificates(authorities));
  size_t name_bytes = 0;
  int64_t expiry = 0;
  absl::Status first_fault;
  for (size_t i = 0; i < all.size(); ++i) {
    // Each comes after its length, in two bytes.
    name_bytes +=
        2 + i2d_X509_NAME(X509_get_subject_name(all[i].get()), nullptr);
    const absl::Status fault = CheckDatesAndKey(all, i, authorities);
    first_fault.Update(fault);
    if (fault.ok())
      expiry = std::max(expiry, UnixSeconds(X509_get0_notAfter(all[i].get())));
  }
  if (name_bytes > kMaxAuthorityNameBytes)
    return BadRequest(authorities.name,
                      " has more authorities than a handshake can name");
  if (expiry == 0) return At("no client authority is of use", first_fault);
  return expiry;
}

}  // namespace nines
