// What a reading of the certificates or of the policy makes of each fault.
// security_test.cc has the same on running servers.
#include <sys/resource.h>
#include <sys/stat.h>

#include <cstdio>
#include <ctime>

#include "service/server/certificate_check.h"
#include "service/server/dispatch/policy.h"
#include "tests/support/certificates.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using std::chrono::hours;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

absl::StatusOr<ServerIdentity> Identity(const TlsOptions& files,
                                        const std::string& appended = "") {
  return CheckIdentity({"chain", ReadAll(files.certificate_file) + appended},
                       {"key", ReadAll(files.key_file)});
}

auto Refused(const std::string& text) {
  return FailsWith(v1::ERROR_REASON_INVALID_REQUEST, text);
}

TEST(CertificateFaults, AreFoundAnywhereInTheChain) {
  const Authority root;
  const Authority middle(root, {});
  const std::vector<std::pair<Oddity, std::string>> faults = {
      {{.from = hours(1)}, "is not valid until"},
      {{.from = hours(-2), .until = hours(-1)}, "has expired"},
      {{.key = "rsa:1024"}, "has a weak key"},
      {{.digest = "sha1"}, "too weak"}};
  for (const auto& [oddity, text] : faults) {
    EXPECT_THAT(Identity(middle.Issue("server", oddity)), Refused(text));
    EXPECT_THAT(Identity(Authority(root, oddity).Issue("server")),
                Refused(text));
  }
  for (const char* usage :
       {"extendedKeyUsage=clientAuth", "keyUsage=keyEncipherment"})
    EXPECT_THAT(Identity(root.Issue("server", {.extensions = {usage}})),
                Refused("is not for servers"));
  // Only the handshake finds these.
  for (const Oddity& oddity :
       {Oddity{.key = "secp256k1"},
        Oddity{.extensions = {"1.2.3.4=critical,ASN1:NULL"}}})
    EXPECT_THAT(Identity(root.Issue("server", oddity)), Refused("handshake"));
  for (const char* extension :
       {"extendedKeyUsage=clientAuth", "basicConstraints=CA:FALSE"})
    EXPECT_THAT(
        Identity(Authority(root, {.extensions = {extension}}).Issue("server")),
        Refused("handshake"));
  EXPECT_THAT(Identity(root.Issue("server"), ReadAll(middle.certificate())),
              Refused("issuer"));
  EXPECT_THAT(
      Identity(root.Issue("server"), ReadAll(root.certificate()).substr(0, 99)),
      Refused("whole certificates"));
}

TEST(CertificateFaults, AreNotSeenInSoundChainsWhoseEarliestExpiryCounts) {
  const Authority root;
  const Authority middle(root, {.until = hours(5)});
  for (const char* key : {"P-384", "rsa:2048"})
    Value(Identity(root.Issue("server", {.key = key})));
  const TlsOptions files = middle.Issue("server");
  for (const std::string& appended :
       {std::string(), ReadAll(root.certificate()), ReadAll(files.key_file)})
    EXPECT_NEAR(Value(Identity(files, appended)).expiry - std::time(nullptr),
                5 * 3600, 600);
}

TEST(CertificateFaults, LeaveAuthoritiesOfUseWhileOneIsSound) {
  const std::string sound = ReadAll(Authority().certificate());
  const std::string early =
      ReadAll(Authority({.from = hours(1)}).certificate());
  Value(CheckAuthorities({"bundle", early + sound}));
  EXPECT_THAT(CheckAuthorities({"bundle", early}), Refused("not valid until"));
  EXPECT_THAT(CheckAuthorities({"bundle", sound + '\0' + sound}),
              Refused("whole certificates"));
}

class PolicyFaults : public testing::Test {
 protected:
  PolicyFaults() {
    scratch_.Write("a", "token-of-a-0123456789");
    scratch_.Write("b", "token-of-b-0123456789");
    Write(kA + "," + kB);
    EXPECT_THAT(Granted(), ElementsAre("a token", "b token", "b certificate"));
  }

  void Write(const std::string& entries) {
    scratch_.Write("policy", R"({"principals": [)" + entries + "]}");
  }
  std::vector<std::string> Granted(std::chrono::minutes later = {}) {
    const Policy policy = files_.Read(std::chrono::steady_clock::now() + later);
    faults_ = std::string(policy.faults.message());
    EXPECT_THAT(faults_, testing::Not(HasSubstr("token-of")));
    std::vector<std::string> granted;
    for (const Principal& one : policy.principals) {
      if (!one.token_digest.empty()) granted.push_back(one.name + " token");
      if (!one.certificate.empty())
        granted.push_back(one.name + " certificate");
    }
    return granted;
  }

  const std::string kA = R"({"name": "a", "role": "read", "token_file": "a"})";
  const std::string kB =
      R"({"name": "b", "role": "read", "token_file": "b", "certificate": "b"})";
  const Scratch scratch_;
  PolicyFiles files_{scratch_.Path("policy")};
  std::string faults_;
};

TEST_F(PolicyFaults, ABadTokenFileTakesAwayJustItsToken) {
  const std::string path = scratch_.Path("b");
  const auto expect_revoked = [&](const char* text) {
    EXPECT_THAT(Granted(), ElementsAre("a token", "b certificate")) << text;
    EXPECT_THAT(faults_, HasSubstr(R"(principal 2 ("b"))"));
    EXPECT_THAT(faults_, HasSubstr(text));
  };
  for (const char* content : {"", "short", "token-of-b 0123456789"}) {
    scratch_.Write("b", content);
    expect_revoked("at least 16");
  }
  scratch_.Write("b", std::string(5 << 20, 'x'));
  expect_revoked("too large");
  std::remove(path.c_str());
  expect_revoked("No such file");
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  expect_revoked("not a regular file");
  std::remove(path.c_str());
  scratch_.Write("b", ReadAll(scratch_.Path("a")));
  EXPECT_THAT(Granted(), ElementsAre("b certificate"));
  EXPECT_THAT(faults_, HasSubstr(R"(the token or the certificate of "a")"));
}

TEST_F(PolicyFaults, ABadEntryKeepsNoOtherFromBeingRevoked) {
  for (const auto& [entry, text] : std::map<std::string, std::string>{
           {R"({"name": "x", "role": "root", "certificate": "x"})", "its role"},
           {R"({"name": "x", "rol": "read", "certificate": "x"})", "no field"},
           {R"({"name": "x", "role": [["read"]], "certificate": "x"})", "text"},
           {R"({"name": "x", "role": "read", "certificate": "x",
                "role": "administer"})",
            "twice"},
           {R"({"name": "x", "role": "read"})", "needs a certificate"},
           {R"({"role": "read", "certificate": "x"})", "its name"},
           {"7", "an object"},
           {std::string(50'000, '[') + std::string(50'000, ']'),
            "an object"}}) {
    Write(kA + "," + kB);
    Granted();
    Write(entry + "," + kA);
    EXPECT_THAT(Granted(), ElementsAre("a token")) << text;
    EXPECT_THAT(faults_, HasSubstr("principal 1"));
    EXPECT_THAT(faults_, HasSubstr(text));
  }
}

TEST_F(PolicyFaults, BadSyntaxLeavesTheLastEntriesForAWhileWithTodaysTokens) {
  Write(R"({"name": "token-of-c-0123456789)");
  std::remove(scratch_.Path("b").c_str());
  EXPECT_THAT(Granted(), ElementsAre("a token", "b certificate"));
  EXPECT_THAT(faults_, HasSubstr("line 1: not valid JSON"));
  EXPECT_FALSE(files_.Read().census.readable);
  EXPECT_THAT(Granted(PolicyFiles::kSyntaxGrace), IsEmpty());
  EXPECT_THAT(faults_, HasSubstr("nobody has access"));
  Write(kA);
  EXPECT_THAT(Granted(), ElementsAre("a token"));
  EXPECT_EQ(faults_, "");
}

TEST_F(PolicyFaults, APolicyThatIsEmptyOrGoneGrantsNothing) {
  scratch_.Write("policy", "\n");
  EXPECT_THAT(Granted(), IsEmpty());
  Write(kA);
  EXPECT_THAT(Granted(), ElementsAre("a token"));
  std::remove(scratch_.Path("policy").c_str());
  EXPECT_THAT(Granted(), IsEmpty());
  EXPECT_THAT(faults_, HasSubstr("nobody has access"));
}

TEST_F(PolicyFaults, RunningOutOfDescriptorsRevokesOnlyWhatHasChanged) {
  scratch_.Write("b", "");
  rlimit limit = {};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit none = {0, limit.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &none), 0);
  const std::vector<std::string> granted = Granted();
  setrlimit(RLIMIT_NOFILE, &limit);
  EXPECT_THAT(granted, ElementsAre("a token", "b certificate"));
  EXPECT_THAT(faults_, HasSubstr("Too many open files"));
}

}  // namespace
}  // namespace nines::test
