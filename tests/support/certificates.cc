#include "tests/support/certificates.h"

#include <stdexcept>

#include "tests/support/process.h"

namespace nines::test {
namespace {

void MakeCertificate(std::vector<std::string> options) {
  options.insert(options.begin(),
                 {"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                  "ec_paramgen_curve:P-256", "-noenc", "-days", "2"});
  const Finished run = RunProgram(options);
  if (run.status != 0) throw std::runtime_error(run.err);
}

}  // namespace

Authority::Authority() {
  MakeCertificate({"-subj", "/CN=Test authority", "-keyout",
                   scratch_.Path("ca.key"), "-out", certificate()});
}

TlsOptions Authority::Issue(const std::string& name) const {
  TlsOptions files = {certificate(), scratch_.Path(name + ".pem"),
                      scratch_.Path(name + ".key")};
  MakeCertificate({"-subj", "/CN=" + name, "-CA", certificate(), "-CAkey",
                   scratch_.Path("ca.key"), "-addext",
                   "subjectAltName=IP:127.0.0.1,DNS:" + name + ".test",
                   "-addext", "basicConstraints=CA:FALSE", "-keyout",
                   files.key_file, "-out", files.certificate_file});
  return files;
}

}  // namespace nines::test
