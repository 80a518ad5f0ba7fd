#include "tests/support/certificates.h"

#include <openssl/pem.h>

#include <memory>
#include <stdexcept>

#include "tests/support/process.h"

namespace nines::test {
namespace {

// The command cannot choose when a certificate begins, so this signs it again.
void Redate(const std::string& path, const std::string& issuer_key_path,
            const Oddity& oddity) {
  const auto open = [](const std::string& name, const char* mode) {
    return std::unique_ptr<BIO, void (*)(BIO*)>(
        BIO_new_file(name.c_str(), mode), BIO_free_all);
  };
  X509* const certificate =
      PEM_read_bio_X509(open(path, "r").get(), nullptr, nullptr, nullptr);
  EVP_PKEY* const key = PEM_read_bio_PrivateKey(
      open(issuer_key_path, "r").get(), nullptr, nullptr, nullptr);
  X509_gmtime_adj(X509_getm_notBefore(certificate), oddity.from.count());
  X509_gmtime_adj(X509_getm_notAfter(certificate), oddity.until.count());
  const bool done =
      X509_sign(certificate, key, EVP_get_digestbyname(oddity.digest.c_str())) >
          0 &&
      PEM_write_bio_X509(open(path, "w").get(), certificate) == 1;
  X509_free(certificate);
  EVP_PKEY_free(key);
  if (!done) throw std::runtime_error("cannot sign " + path);
}

}  // namespace

Authority::Authority(const Oddity& oddity) {
  Make("ca", "Test authority", nullptr, oddity);
}

Authority::Authority(const Authority& root, const Oddity& oddity)
    : root_(root.certificate()) {
  Make("ca", "Test intermediate", &root, oddity);
}

TlsOptions Authority::Issue(const std::string& name,
                            const Oddity& oddity) const {
  Oddity leaf = oddity;
  leaf.extensions.push_back("subjectAltName=IP:127.0.0.1,DNS:" + name +
                            ".test");
  leaf.extensions.emplace_back("basicConstraints=CA:FALSE");
  Make(name, name, this, leaf);
  const std::string path = scratch_.Path(name + ".pem");
  if (!root_.empty())
    scratch_.Write(name + ".pem", ReadAll(path) + ReadAll(certificate()));
  return {root_.empty() ? certificate() : root_, path,
          scratch_.Path(name + ".key")};
}

void Authority::Make(const std::string& file, const std::string& subject,
                     const Authority* issuer, const Oddity& oddity) const {
  const std::string path = scratch_.Path(file + ".pem");
  const std::string key = scratch_.Path(file + ".key");
  const std::string signer = issuer ? issuer->scratch_.Path("ca.key") : key;
  std::vector<std::string> command = {
      "openssl", "req", "-x509", "-noenc", "-subj",  "/CN=" + subject,
      "-keyout", key,   "-out",  path,     "-newkey"};
  if (oddity.key.starts_with("rsa")) {
    command.push_back(oddity.key);
  } else {
    command.insert(command.end(),
                   {"ec", "-pkeyopt", "ec_paramgen_curve:" + oddity.key});
  }
  if (issuer != nullptr)
    command.insert(command.end(),
                   {"-CA", issuer->certificate(), "-CAkey", signer});
  for (const std::string& extension : oddity.extensions)
    command.insert(command.end(), {"-addext", extension});
  const Finished run = RunProgram(command);
  if (run.status != 0) throw std::runtime_error(run.err);
  Redate(path, signer, oddity);
}

}  // namespace nines::test
