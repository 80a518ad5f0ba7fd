// TLS, roles and audit records, on real servers.
#include <csignal>
#include <filesystem>
#include <thread>

#include "tests/support/certificates.h"
#include "tests/support/probes.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;
using testing::Not;

const std::string kReaderToken = "reader-token-0123456789";
const std::string kAdminToken = "admin-token-0123456789";

// Every call of the schema with an empty request, and how it ended.
std::map<std::string, absl::Status> CallAll(const Client& client) {
  std::map<std::string, absl::Status> ends;
#define NINES_CALL(Name, Response) ends[#Name] = client.Name({}).status();
  NINES_UNARY_CALLS(NINES_CALL)
#undef NINES_CALL
#define NINES_CALL(Name, Response) \
  ends[#Name] = client.Name({}, [](const auto&) { return true; });
  NINES_STREAM_CALLS(NINES_CALL)
#undef NINES_CALL
  EXPECT_EQ(ends.size(),
            v1::ServerInfo::descriptor()->file()->service(0)->method_count());
  return ends;
}

std::set<std::string> Denied(const Client& client) {
  std::set<std::string> calls;
  for (const auto& [call, status] : CallAll(client)) {
    EXPECT_FALSE(absl::IsUnauthenticated(status) || absl::IsUnavailable(status))
        << call << status;
    if (absl::IsPermissionDenied(status)) calls.insert(call);
  }
  return calls;
}

class Secured : public testing::Test {
 protected:
  Secured() {
    scratch_.Write("reader", kReaderToken + "\n");
    setenv("NINES_TEST_ADMIN", kAdminToken.c_str(), 1);
    WritePolicy(R"({"name": "noc", "role": "read", "token_file": "reader"},)");
    Install(authority_.Issue("server"));
    scratch_.Write("clients.pem", ReadAll(authority_.certificate()));
  }

  void WritePolicy(const std::string& more) {
    scratch_.Write("access.json", R"({"principals": [)" + more + R"(
      {"name": "provisioner", "role": "provision", "certificate": "oss.test"},
      {"name": "viewer", "role": "read", "certificate": "viewer"},
      {"name": "admin", "role": "administer", "token_env": "NINES_TEST_ADMIN"}]})");
  }
  void Install(const TlsOptions& files) {
    scratch_.Write("server.pem", ReadAll(files.certificate_file));
    scratch_.Write("server.key", ReadAll(files.key_file));
  }
  void Start(std::vector<std::string> flags = {}) {
    flags.insert(flags.end(),
                 {"--tls-cert", scratch_.Path("server.pem"), "--tls-key",
                  scratch_.Path("server.key"), "--client-ca",
                  scratch_.Path("clients.pem"), "--access",
                  scratch_.Path("access.json"), "--log-level", "debug"});
    server_.emplace(store_, "127.0.0.1:0", flags);
  }
  // Each has a connection of its own.
  Client With(const std::optional<TlsOptions>& tls,
              const std::string& token = "") {
    return Client(server_->address(),
                  {.retry = {.max_attempts = 1}, .tls = tls, .token = token});
  }
  Client WithToken(const std::string& token) {
    return With(TlsOptions{authority_.certificate()}, token);
  }
  // Each try costs a handshake, and a line of gRPC's when it fails.
  void AwaitAccepted(const TlsOptions& tls, const std::string& token = "") {
    Await([&] {
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
      return With(tls, token).GetServerInfo({}).ok();
    });
  }

  const Scratch scratch_;
  const std::string store_ = NewStore(scratch_);
  const Authority authority_;
  std::optional<ServerProcess> server_;
};

TEST_F(Secured, EveryCallIsRefusedWithoutTheRightCredentials) {
  Start();
  for (const Client& client :
       {WithToken(""), WithToken("wrong-token-0123456789"),
        With(authority_.Issue("stranger")),
        With(authority_.Issue("oss"), "wrong-token-0123456789")}) {
    for (const auto& [call, status] : CallAll(client))
      EXPECT_THAT(status, FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, ""))
          << call;
  }
  // The right name from the wrong authority, and no TLS at all, get no
  // connection.
  const Authority other;
  TlsOptions forged = other.Issue("oss");
  forged.ca_file = authority_.certificate();
  for (const Client& client :
       {With(forged), With(std::nullopt, kAdminToken),
        With(TlsOptions{other.certificate()}, kAdminToken)}) {
    for (const auto& [call, status] : CallAll(client))
      EXPECT_TRUE(absl::IsUnauthenticated(status) ||
                  absl::IsFailedPrecondition(status))
          << call << status;
  }
}

TEST_F(Secured, EachRoleAllowsJustItsCalls) {
  Start();
  std::set<std::string> denied;
  EXPECT_EQ(Denied(WithToken(kAdminToken)), denied);
  denied = {"PutTopology",  "PatchTopology",    "DeleteTopology",
            "SyncTopology", "ListAuditRecords", "BackUpStore"};
  EXPECT_EQ(Denied(With(authority_.Issue("oss"))), denied);
  denied.insert({"Reserve", "ReserveBatch", "ConfirmReservation",
                 "RerouteReservation", "ReleaseReservation", "StartJob",
                 "AdoptCircuits", "CancelJob", "DeleteJob", "ModifyReservation",
                 "PutWorks", "DeleteWorks"});
  EXPECT_EQ(Denied(WithToken(kReaderToken)), denied);
  EXPECT_EQ(Denied(With(authority_.Issue("viewer"))), denied);
}

TEST_F(Secured, ACertificateCanBeRequiredAndProbesNeedNone) {
  Start({"--require-client-cert", "--probe-listen", "0"});
  EXPECT_THAT(WithToken(kAdminToken).GetServerInfo({}),
              FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "requires a client"));
  EXPECT_TRUE(With(authority_.Issue("viewer")).GetServerInfo({}).ok());
  const std::string probes = server_->AwaitLine("probes on ");
  EXPECT_TRUE(Serving(probes));
  for (const auto& [call, status] : CallAll(Client(probes)))
    EXPECT_TRUE(absl::IsUnimplemented(status)) << call;
}

TEST_F(Secured, WithoutClientAuthoritiesOnlyTokensCount) {
  server_.emplace(
      store_, "127.0.0.1:0",
      std::vector<std::string>{"--tls-cert", scratch_.Path("server.pem"),
                               "--tls-key", scratch_.Path("server.key"),
                               "--access", scratch_.Path("access.json")});
  EXPECT_TRUE(WithToken(kReaderToken).GetServerInfo({}).ok());
  EXPECT_THAT(With(authority_.Issue("oss")).GetServerInfo({}),
              FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "needs a token"));
}

TEST_F(Secured, CertificatesAreReloadedButOnlyWhole) {
  Start();
  const Client earlier = WithToken(kAdminToken);
  Value(earlier.GetServerInfo({}));
  const Authority next;
  const TlsOptions renewed = next.Issue("server");
  scratch_.Write("server.pem", ReadAll(renewed.certificate_file));
  server_->AwaitLine("is not that of the certificate");
  EXPECT_TRUE(With(authority_.Issue("oss")).GetServerInfo({}).ok());
  scratch_.Write("clients.pem", ReadAll(next.certificate()));
  Install(renewed);
  server_->AwaitLine("new certificates are in use");
  AwaitAccepted(next.Issue("oss"));
  TlsOptions outdated = authority_.Issue("viewer");
  outdated.ca_file = next.certificate();
  EXPECT_FALSE(With(outdated).GetServerInfo({}).ok());
  EXPECT_TRUE(earlier.GetServerInfo({}).ok());
}

TEST_F(Secured, ANewPolicyRevokesEvenAnOpenStream) {
  Start();
  const Client admin = WithToken(kAdminToken);
  const Client reader = WithToken(kReaderToken);
  Put(admin, "net", SampleTopology());
  scratch_.Write("access.json", "{");
  server_->AwaitLine("the access policy: not in order");
  int seen = 0;
  EXPECT_THAT(reader.WatchTopology(
                  Proto{"name: 'net'"},
                  [&](const v1::TopologyInfo&) {
                    WritePolicy("");
                    Await([&] { return !reader.GetServerInfo({}).ok(); });
                    Put(admin, "net", ToTopology(Draw({{"ab", 0.1}})));
                    return ++seen < 2;
                  }),
              FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "not known"));
  EXPECT_EQ(seen, 1);
}

class RenewalFaults : public Secured {
 protected:
  void StartMonitored() {
    Start({"--metrics-listen", "0"});
    metrics_ = server_->AwaitLine("metrics on ");
  }
  double Scraped(const std::string& series) { return Metric(metrics_, series); }
  double Reloaded(const std::string& files) {
    return Scraped("nines_last_reload_successful{files=\"" + files + "\"}");
  }
  double SecondsToExpiry() {
    return Scraped("nines_certificate_expiry_timestamp_seconds") -
           static_cast<double>(std::time(nullptr));
  }

  std::string metrics_;
};

TEST_F(RenewalFaults, ADeletedTokenEndsItsStreamAndHoldsUpNoOtherChange) {
  StartMonitored();
  const Client admin = WithToken(kAdminToken);
  const Client reader = WithToken(kReaderToken);
  Put(admin, "net", SampleTopology());
  Await([&] { return Reloaded("policy") == 1; });
  int seen = 0;
  EXPECT_THAT(
      reader.WatchTopology(Proto{"name: 'net'"},
                           [&](const v1::TopologyInfo&) {
                             std::remove(scratch_.Path("reader").c_str());
                             server_->AwaitLine("cannot read its token_file");
                             Put(admin, "net", ToTopology(Draw({{"ab", 0.1}})));
                             return ++seen < 2;
                           }),
      FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "not known"));
  EXPECT_EQ(seen, 1);
  EXPECT_THAT(server_->err(), HasSubstr(R"(principal 1 (\"noc\"))"));
  EXPECT_EQ(Reloaded("policy"), 0);
  EXPECT_EQ(Reloaded("policy_file"), 1);
  EXPECT_EQ(Scraped(R"(nines_principals{state="faulty"})"), 1);
  EXPECT_EQ(Scraped(R"(nines_principals{state="sound"})"), 3);

  scratch_.Write("access.json", R"({"principals": [
      {"name": "noc", "role": "read", "token_file": "reader"}]})");
  Await([&] {
    return absl::IsUnauthenticated(admin.GetServerInfo({}).status());
  });
  scratch_.Write("reader", kReaderToken);
  Await([&] { return Reloaded("policy") == 1; });
  EXPECT_TRUE(reader.GetServerInfo({}).ok());
}

TEST_F(RenewalFaults, AWeakOrEarlyCertificateLeavesTheGoodOneInUse) {
  using std::chrono::hours, std::chrono::seconds;
  StartMonitored();
  const auto expect_kept = [&](const std::string& complaint) {
    server_->AwaitLine(complaint);
    EXPECT_EQ(Reloaded("certificate"), 0);
    EXPECT_GT(SecondsToExpiry(), 47 * 3600);
    EXPECT_TRUE(WithToken(kReaderToken).GetServerInfo({}).ok());
  };
  Install(authority_.Issue("server", {.key = "rsa:1024", .until = hours(1)}));
  expect_kept("has a weak key, of 1024 bits");
  Install(authority_.Issue("server", {.from = hours(1), .until = hours(2)}));
  expect_kept("is not valid until");

  const Authority next;
  Install(next.Issue("server", {.from = seconds(2), .until = hours(3)}));
  AwaitAccepted({next.certificate()}, kReaderToken);
  Await([&] { return Reloaded("certificate") == 1; });
  EXPECT_NEAR(SecondsToExpiry(), 3 * 3600, 600);
}

TEST_F(RenewalFaults, AStartOnlyWarnsOfWhatSomeClientsAccept) {
  Install(authority_.Issue("server", {.key = "rsa:1024"}));
  EXPECT_THROW(Start(), std::exception);
  const TlsOptions files = authority_.Issue("server");
  Install(files);
  scratch_.Write("server.pem", ReadAll(files.certificate_file) +
                                   ReadAll(Authority().certificate()));
  Start();
  server_->AwaitLine("clients may fail to connect");
  EXPECT_TRUE(WithToken(kAdminToken).GetServerInfo({}).ok());
}

TEST_F(RenewalFaults, ARevokedTokenDoesNotPreventARestart) {
  std::filesystem::remove(scratch_.Path("reader"));
  Start();
  server_->AwaitLine("cannot read its token_file");
  EXPECT_TRUE(WithToken(kAdminToken).GetServerInfo({}).ok());
  EXPECT_TRUE(absl::IsUnauthenticated(
      WithToken(kReaderToken).GetServerInfo({}).status()));
}

TEST_F(RenewalFaults, TheAuthoritiesAndTheCertificateDoNotHoldEachOtherUp) {
  using std::chrono::hours;
  StartMonitored();
  const Authority next;
  Install(authority_.Issue("server", {.from = hours(-2), .until = hours(-1)}));
  server_->AwaitLine("has expired");
  scratch_.Write("clients.pem", ReadAll(next.certificate()));
  TlsOptions newcomer = next.Issue("oss");
  newcomer.ca_file = authority_.certificate();
  AwaitAccepted(newcomer);
  EXPECT_FALSE(With(authority_.Issue("viewer")).GetServerInfo({}).ok());

  scratch_.Write("clients.pem", "");
  Install(next.Issue("server"));
  newcomer.ca_file = next.certificate();
  AwaitAccepted(newcomer);
  Await([&] { return Reloaded("client_ca") == 0; });
}

TEST_F(Secured, EveryChangeIsRecordedAndNoSecretIsLogged) {
  Start();
  const Client admin = WithToken(kAdminToken);
  const Client oss = With(authority_.Issue("oss"));
  const std::string route =
      "route { source: 'Madrid' destination: 'Toledo' max_paths: 1 bandwidth: "
      "2 }";
  Put(admin, "net", SampleTopology());
  Put(admin, "net", SampleTopology());
  Value(oss.Reserve(
      Proto{"topology: 'net' booking { id: 'brief' hold_seconds: 1e-6 " +
            route + " }"}));
  for (int i = 0; i < 2; ++i)
    Value(oss.Reserve(
        Proto{"topology: 'net' booking { id: 'c' hold_seconds: 600 " + route +
              " }"},
        {.request_id = "order-17"}));
  const Proto circuit = {"topology: 'net' id: 'c'"};
  Value(oss.ConfirmReservation(circuit));
  Value(oss.RerouteReservation(circuit));
  Value(admin.PatchTopology(
      Proto{"name: 'net' expected_revision: 1 nodes { id: 'new' }"}));
  Value(oss.ReleaseReservation(circuit));
  Value(Value(oss.Start(EndlessJob(), "j")).Cancel());
  Value(oss.DeleteJob(Proto{"id: 'j'"}));
  EXPECT_FALSE(oss.DeleteTopology(Proto{"name: 'net'"}).ok());
  Value(admin.DeleteTopology(Proto{"name: 'net'"}));

  const auto all = Value(admin.ListAuditRecords({}));
  std::vector<std::string> records;
  for (const v1::AuditRecord& record : all.records())
    records.push_back(record.principal() + " " + record.action() + " " +
                      record.id());
  ASSERT_THAT(
      records,
      testing::ElementsAre(
          "admin put ", "provisioner reserve brief", "nines expire brief",
          "provisioner reserve c", "provisioner confirm c",
          "provisioner reroute c", "admin put ", "provisioner release c",
          "provisioner start-job j", "provisioner cancel-job j",
          "provisioner delete-job j", "admin delete "));
  EXPECT_EQ(all.records(3).request_id(), "order-17");
  EXPECT_EQ(all.records(3).detail(), "2 on MAD-TOL");
  EXPECT_THAT(all.records(3).peer(), HasSubstr("127.0.0.1"));
  v1::ListAuditRecordsRequest later;
  *later.mutable_since() = all.records(10).time();
  EXPECT_EQ(Value(admin.ListAuditRecords(later)).records_size(), 2);

  const Finished listed = RunNines({"audit", "--server", server_->address(),
                                    "--tls-ca", authority_.certificate(),
                                    "--token-file", scratch_.Path("reader")});
  EXPECT_EQ(listed.status, 2);
  EXPECT_THAT(
      listed.err,
      HasSubstr(R"("noc" has the role read, and the call needs administer)"));
  EXPECT_FALSE(WithToken("wrong-token-0123456789").GetServerInfo({}).ok());
  server_->Signal(SIGTERM);
  EXPECT_EQ(server_->Wait(), 0);
  EXPECT_THAT(
      server_->err(),
      HasSubstr(
          R"("request_id":"order-17","call":"Reserve","principal":"provisioner")"));
  for (const std::string& secret :
       {std::string("token-0123456789"), std::string("PRIVATE KEY"), store_})
    EXPECT_THAT(server_->err(), Not(HasSubstr(secret)));
}

TEST_F(Secured, WhatIsUnsafeOrWrongIsRefusedBeforeAnyPortOpens) {
  const auto start = [&](const SecurityOptions& security,
                         const std::string& listen = "127.0.0.1:0") {
    // The store cannot be opened, so not even a fault here would listen.
    return Server::Start({.listen = listen,
                          .store = scratch_.Path("none/store"),
                          .security = security})
        .status();
  };
  constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;
  const std::string certificate = scratch_.Path("server.pem");
  const std::string key = scratch_.Path("server.key");
  const std::string policy = scratch_.Path("access.json");
  for (const char* listen : {"0.0.0.0:0", "[::]:0", "127.example.test:0"}) {
    for (const SecurityOptions& security :
         {SecurityOptions(), SecurityOptions{certificate, key},
          SecurityOptions{.access_path = policy}})
      EXPECT_THAT(start(security, listen), FailsWith(kInvalid, "--insecure"));
  }
  for (const SecurityOptions& security :
       {SecurityOptions{.insecure = true},
        SecurityOptions{certificate, key, "", false, policy}})
    EXPECT_THAT(start(security, "0.0.0.0:0"),
                FailsWith(v1::ERROR_REASON_STORE_UNAVAILABLE, ""));
  EXPECT_THAT(start({certificate}), FailsWith(kInvalid, "go together"));
  EXPECT_THAT(start({certificate, certificate}),
              FailsWith(kInvalid, "private key"));
  EXPECT_THAT(start({certificate, key, certificate}),
              FailsWith(kInvalid, "--access"));
  scratch_.Write("reader", "short");
  EXPECT_THAT(start({.access_path = policy}),
              FailsWith(kInvalid, "at least 16"));
  WritePolicy(R"({"name": "x", "role": "root", "certificate": "x"},)");
  EXPECT_THAT(start({.access_path = policy}),
              FailsWith(kInvalid, "principal 1: its role"));
  for (const char* store : {"postgresql://u:hunter2@127.0.0.1:1/db",
                            "postgresql://u:x@hunter2@127.0.0.1:1/db",
                            "postgresql://u:hunter2/x@127.0.0.1:1/db",
                            "postgresql://u:hunter2%@127.0.0.1:1/db",
                            "mysql://u:hunter2@127.0.0.1:1/db"}) {
    EXPECT_THAT(Server::Start({.store = store}).status().ToString(),
                testing::AllOf(HasSubstr("store"), Not(HasSubstr("hunter2"))));
  }
}

TEST(Tokens, AreNeverSentInTheClear) {
  // Refused before a channel is made.
  EXPECT_THAT(Client("unix:none", {.token = kAdminToken})
                  .GetServerInfo({})
                  .status()
                  .ToString(),
              HasSubstr("only over TLS"));
  EXPECT_THAT(Client("127.0.0.1:1", {.token = "a\nb"})
                  .AsyncGetServerInfo({})
                  .get()
                  .status()
                  .ToString(),
              HasSubstr("without spaces"));
}

}  // namespace
}  // namespace nines::test
