#include "sdk/handshake.h"

#include <netdb.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <memory>
#include <tuple>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "nines/errors.h"
#include "sdk/credentials.h"
#include "sdk/target.h"

namespace nines::internal {
namespace {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// A server that takes longer is slow or frozen, which is no fault of TLS.
constexpr std::chrono::seconds kHandshakeTime{2};
// How soon a stop request is noticed.
constexpr int kPollMs = 10;
// How a client of HTTP/2 begins, with empty settings. A server answers with its
// own settings: a frame whose header has type 4 and stream 0.
constexpr std::string_view kPreface{
    "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0", 33};
constexpr std::string_view kSettingsHeaderEnd{"\4\0\0\0\0\0", 6};
constexpr size_t kFrameHeaderBytes = 9;

absl::Status NoTelling() { return absl::UnavailableError("no handshake"); }

absl::Status NotTls() {
  return absl::FailedPreconditionError(
      "the server does not use TLS on this port, and the client is set to");
}

absl::Status Untrusted(const std::string& why) {
  return absl::FailedPreconditionError(
      "the server's certificate is not trusted: " + why);
}

absl::Status Misnamed(const std::string& name) {
  return absl::FailedPreconditionError(
      "the server's certificate is not for " + name +
      "; use a name that it has, in the address or as the TLS name");
}

// Without this OpenSSL would ask the terminal for a key's passphrase.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/,
                 void* /*data*/) {
  return -1;
}

Owned<BIO> PemReader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
          BIO_free_all};
}

std::vector<Owned<X509>> Certificates(const std::string& pem) {
  std::vector<Owned<X509>> all;
  const Owned<BIO> reader = PemReader(pem);
  while (X509* next = PEM_read_bio_X509_AUX(reader.get(), nullptr, NoPassphrase,
                                            nullptr))
    all.emplace_back(next, X509_free);
  return all;
}

std::string LastReason() {
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  return reason == nullptr ? "unknown error" : reason;
}

// With the client's certificate and key, if it has them.
absl::StatusOr<Owned<SSL_CTX>> ClientContext(const Pems& pems) {
  Owned<SSL_CTX> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  if (context == nullptr) return absl::InternalError("TLS: " + LastReason());
  if (pems.certificate.empty()) return context;
  const std::vector<Owned<X509>> chain = Certificates(pems.certificate);
  if (chain.empty())
    return absl::InvalidArgumentError(
        "the client certificate's file holds no whole certificate");
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(PemReader(pems.key).get(), nullptr, NoPassphrase,
                              nullptr),
      EVP_PKEY_free);
  if (key == nullptr)
    return absl::InvalidArgumentError(
        "the file of the client's key holds no private key without a "
        "passphrase");
  if (X509_check_private_key(chain[0].get(), key.get()) != 1)
    return absl::InvalidArgumentError(
        "the client's key is not that of the client certificate");
  if (SSL_CTX_use_certificate(context.get(), chain[0].get()) != 1 ||
      SSL_CTX_use_PrivateKey(context.get(), key.get()) != 1)
    return absl::InvalidArgumentError(
        "the client certificate cannot be used: " + LastReason());
  for (size_t i = 1; i < chain.size(); ++i)
    SSL_CTX_add1_chain_cert(context.get(), chain[i].get());
  return context;
}

absl::Status CheckContent(const Pems& pems) {
  if (!pems.authorities.empty() && Certificates(pems.authorities).empty())
    return absl::InvalidArgumentError(
        "the authorities' file holds no whole certificate");
  return ClientContext(pems).status();
}

// The authorities that gRPC trusts.
void Trust(const Pems& pems, SSL_CTX* context) {
  if (!pems.authorities.empty()) {
    for (const Owned<X509>& authority : Certificates(pems.authorities))
      X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get());
  } else if (const char* path =
                 std::getenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH")) {
    SSL_CTX_load_verify_locations(context, path, nullptr);
  } else {
    SSL_CTX_set_default_verify_paths(context);
  }
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
}

// A TCP connection, on which nothing waits past a deadline or a stop request.
class Socket {
 public:
  Socket(const Peer& peer, std::stop_token stop) : stop_(std::move(stop)) {
    addrinfo hints = {};
    hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
    addrinfo* address = nullptr;
    if (getaddrinfo(peer.ip.c_str(), std::to_string(peer.port).c_str(), &hints,
                    &address) != 0)
      return;
    descriptor_ = socket(address->ai_family,
                         SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int error = 0;
    socklen_t size = sizeof error;
    connected_ =
        (connect(descriptor_, address->ai_addr, address->ai_addrlen) == 0 ||
         errno == EINPROGRESS) &&
        Await(POLLOUT) &&
        getsockopt(descriptor_, SOL_SOCKET, SO_ERROR, &error, &size) == 0 &&
        error == 0;
    freeaddrinfo(address);
  }
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket() {
    if (descriptor_ >= 0) close(descriptor_);
  }

  bool Await(int16_t events) {
    pollfd waiting = {descriptor_, events, 0};
    while (!stop_.stop_requested() &&
           std::chrono::steady_clock::now() < deadline_) {
      if (poll(&waiting, 1, kPollMs) > 0) return true;
    }
    silent_ = true;
    return false;
  }

  // Runs an operation of OpenSSL's to its end, and says whether it succeeded.
  template <class Operation>
  bool Complete(SSL* ssl, Operation operation) {
    while (true) {
      ERR_clear_error();
      const int result = operation();
      if (result > 0) return true;
      const int need = SSL_get_error(ssl, result);
      if (need != SSL_ERROR_WANT_READ && need != SSL_ERROR_WANT_WRITE)
        return false;
      if (!Await(need == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT)) return false;
    }
  }

  int descriptor() const { return descriptor_; }
  // Connected, and never waited for in vain.
  bool responsive() const { return connected_ && !silent_; }

 private:
  std::stop_token stop_;
  std::chrono::steady_clock::time_point deadline_ =
      std::chrono::steady_clock::now() + kHandshakeTime;
  int descriptor_ = -1;
  bool connected_ = false;
  bool silent_ = false;
};

enum class Greeting { kGiven, kRefused, kNoAnswer };

Greeting GreetInClear(const Peer& peer, const std::stop_token& stop) {
  Socket socket(peer, stop);
  if (!socket.responsive()) return Greeting::kNoAnswer;
  send(socket.descriptor(), kPreface.data(), kPreface.size(), MSG_NOSIGNAL);
  std::array<char, kFrameHeaderBytes> header{};
  for (size_t size = 0; size < header.size();) {
    if (!socket.Await(POLLIN)) return Greeting::kNoAnswer;
    const ssize_t more =
        read(socket.descriptor(), &header[size], header.size() - size);
    if (more <= 0) return Greeting::kRefused;
    size += more;
  }
  return std::string_view(header.data(), header.size())
                 .ends_with(kSettingsHeaderEnd)
             ? Greeting::kGiven
             : Greeting::kRefused;
}

// What a server showed in a handshake of TLS.
struct Seen {
  Greeting greeting = Greeting::kNoAnswer;
  bool speaks_tls = false;
  // Why its certificate failed verification, if it did.
  std::string distrust{};
  bool misnamed = false;
  bool asked_for_certificate = false;
  // A server issues a session ticket only to a client that it has accepted.
  bool accepted = false;
  // It listed the authorities that it accepts, and the client's is not one.
  bool foreign_authority = false;
  // gRPC's own server sends none, but a proxy in front of it may.
  std::string alert{};
};

void NoteMessage(int writing, int /*version*/, int type, const void* content,
                 size_t size, SSL* /*ssl*/, void* seen_so_far) {
  if (writing != 0 || size < 2) return;
  Seen& seen = *static_cast<Seen*>(seen_so_far);
  const auto* bytes = static_cast<const unsigned char*>(content);
  if (type == SSL3_RT_ALERT && bytes[0] == SSL3_AL_FATAL)
    seen.alert = SSL_alert_desc_string_long(bytes[1]);
  if (type != SSL3_RT_HANDSHAKE) return;
  seen.speaks_tls |= bytes[0] == SSL3_MT_SERVER_HELLO;
  seen.asked_for_certificate |= bytes[0] == SSL3_MT_CERTIFICATE_REQUEST;
  seen.accepted |= bytes[0] == SSL3_MT_NEWSESSION_TICKET;
}

bool IsForeign(const Pems& pems, const SSL* ssl) {
  const STACK_OF(X509_NAME)* accepted = SSL_get_client_CA_list(ssl);
  if (accepted == nullptr || sk_X509_NAME_num(accepted) == 0) return false;
  for (const Owned<X509>& link : Certificates(pems.certificate)) {
    for (int i = 0; i < sk_X509_NAME_num(accepted); ++i) {
      if (X509_NAME_cmp(X509_get_issuer_name(link.get()),
                        sk_X509_NAME_value(accepted, i)) == 0)
        return false;
    }
  }
  return true;
}

Seen GreetByTls(const Peer& peer, const Pems& pems,
                const std::stop_token& stop) {
  Seen seen;
  Socket socket(peer, stop);
  if (!socket.responsive()) return seen;
  const absl::StatusOr<Owned<SSL_CTX>> context = ClientContext(pems);
  if (!context.ok()) return seen;
  Trust(pems, context->get());
  const Owned<SSL> owned(SSL_new(context->get()), SSL_free);
  SSL* const ssl = owned.get();
  if (ssl == nullptr) return seen;
  SSL_set_fd(ssl, socket.descriptor());
  SSL_set_msg_callback(ssl, NoteMessage);
  SSL_set_msg_callback_arg(ssl, &seen);
  SSL_set_alpn_protos(ssl, reinterpret_cast<const unsigned char*>("\2h2"), 3);
  if (const std::optional<std::string> ip = CanonicalIp(peer.name)) {
    X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), ip->c_str());
  } else {
    SSL_set_tlsext_host_name(ssl, peer.name.c_str());
    X509_VERIFY_PARAM_set1_host(SSL_get0_param(ssl), peer.name.c_str(), 0);
  }
  bool greeted = socket.Complete(ssl, [&] { return SSL_connect(ssl); });
  if (greeted) {
    // Before version 1.3, the server has had its say by now.
    seen.accepted = SSL_version(ssl) < TLS1_3_VERSION;
    socket.Complete(
        ssl, [&] { return SSL_write(ssl, kPreface.data(), kPreface.size()); });
    char first = 0;
    greeted = socket.Complete(ssl, [&] { return SSL_read(ssl, &first, 1); });
  }
  seen.greeting = greeted               ? Greeting::kGiven
                  : socket.responsive() ? Greeting::kRefused
                                        : Greeting::kNoAnswer;
  const auto verdict = SSL_get_verify_result(ssl);
  seen.misnamed = verdict == X509_V_ERR_HOSTNAME_MISMATCH ||
                  verdict == X509_V_ERR_IP_ADDRESS_MISMATCH;
  if (verdict != X509_V_OK)
    seen.distrust = X509_verify_cert_error_string(verdict);
  seen.foreign_authority = IsForeign(pems, ssl);
  return seen;
}

// For a server that asked for a certificate, and then ended the connection.
std::string WhyRefused(const Pems& pems, const Seen& seen) {
  const std::vector<Owned<X509>> chain = Certificates(pems.certificate);
  if (chain.empty())
    return "the server requires a client certificate, and none was given";
  const std::string refused = "the server refuses the client certificate";
  X509* const leaf = chain[0].get();
  if (X509_cmp_current_time(X509_get0_notAfter(leaf)) < 0)
    return refused + ", which has expired";
  if (X509_cmp_current_time(X509_get0_notBefore(leaf)) > 0)
    return refused + ", which is not valid yet";
  if (X509_check_purpose(leaf, X509_PURPOSE_SSL_CLIENT, 0) == 0)
    return refused + ", whose key usage is not that of a client";
  if (seen.foreign_authority) {
    std::array<char, 200> issuer{};
    X509_NAME_oneline(X509_get_issuer_name(leaf), issuer.data(), issuer.size());
    return absl::StrCat(refused, ", whose authority ", issuer.data(),
                        " is not among those that it accepts");
  }
  if (!seen.alert.empty()) return refused + ": " + seen.alert;
  return refused +
         " without saying why; check that it is signed by an authority in the "
         "server's --client-ca";
}

}  // namespace

absl::StatusOr<Pems> Pems::Read(const TlsOptions& options) {
  if (options.certificate_file.empty() != options.key_file.empty())
    return absl::InvalidArgumentError(
        "a client certificate and its key go together");
  Pems pems;
  for (const auto& [path, name, pem] :
       {std::tuple(options.ca_file, "the authorities' file", &pems.authorities),
        std::tuple(options.certificate_file, "the client certificate",
                   &pems.certificate),
        std::tuple(options.key_file, "the client's key", &pems.key)}) {
    if (path.empty()) continue;
    absl::StatusOr<std::string> content = ReadSecret(path, name);
    if (!content.ok()) return content.status();
    if (content->find("-----BEGIN ") == std::string::npos)
      return absl::InvalidArgumentError(std::string(name) + " is not in PEM");
    *pem = *std::move(content);
  }
  absl::Status status = CheckContent(pems);
  // The thread is the caller's, whose own use of OpenSSL must not find these.
  ERR_clear_error();
  if (!status.ok()) return status;
  return pems;
}

absl::Status ShakeHands(const Peer& peer, const std::optional<Pems>& tls,
                        const std::stop_token& stop) {
  // OpenSSL writes to a closed socket without MSG_NOSIGNAL.
  sigset_t pipe;
  sigemptyset(&pipe);
  sigaddset(&pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &pipe, nullptr);
  if (!tls) {
    const Greeting greeting = GreetInClear(peer, stop);
    if (greeting == Greeting::kGiven) return absl::OkStatus();
    if (greeting == Greeting::kRefused && GreetByTls(peer, {}, stop).speaks_tls)
      return absl::FailedPreconditionError(
          "the server uses TLS on this port, and the client is not set to");
    return NoTelling();
  }
  const Seen seen = GreetByTls(peer, *tls, stop);
  if (seen.greeting == Greeting::kGiven) return absl::OkStatus();
  if (seen.greeting == Greeting::kNoAnswer) return NoTelling();
  if (!seen.speaks_tls)
    return GreetInClear(peer, stop) == Greeting::kGiven ? NotTls()
                                                        : NoTelling();
  if (seen.misnamed) return Misnamed(peer.name);
  if (!seen.distrust.empty()) return Untrusted(seen.distrust);
  if (!seen.asked_for_certificate || seen.accepted) return NoTelling();
  return MakeStatus(absl::StatusCode::kUnauthenticated,
                    v1::ERROR_REASON_UNAUTHENTICATED, WhyRefused(*tls, seen));
}

absl::Status FaultIn(const std::string& error) {
  // OpenSSL's words, BoringSSL's, and gRPC's.
  if (absl::StrContains(error, "certificate verify failed") ||
      absl::StrContains(error, "CERTIFICATE_VERIFY_FAILED"))
    return Untrusted(error);
  if (absl::StrContains(error, "wrong version number") ||
      absl::StrContains(error, "WRONG_VERSION_NUMBER"))
    return NotTls();
  if (absl::StrContains(error, "is not in peer certificate"))
    return Misnamed("the name that was asked for");
  return NoTelling();
}

}  // namespace nines::internal
