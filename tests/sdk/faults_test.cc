// The SDK among replicas, proxies and certificates that misbehave.
#include <arpa/inet.h>
#include <grpcpp/create_channel.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <thread>

#include "sdk/transport.h"
#include "tests/sdk/fake_server.h"
#include "tests/support/certificates.h"
#include "tests/support/process.h"
#include "tests/support/relay.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using std::chrono::milliseconds;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kToken = "secret-token-0123456789";
// A call that waits to try again never returns, so one that does was prompt.
constexpr RetryPolicy kNeverAgain = {9, std::chrono::hours(1),
                                     std::chrono::hours(1)};
constexpr std::chrono::hours kLong{24};

absl::Status Hello(const Client& client) {
  return client.GetServerInfo({}).status();
}

std::array<absl::Status, 3> CallEachWay(const Client& client,
                                        const CallOptions& options = {}) {
  return {client.GetServerInfo({}, options).status(),
          client.AsyncGetServerInfo({}, options).get().status(),
          client.ComputeRoutes(
              {}, [](const v1::Route&) { return true; }, options)};
}

absl::Status TooNew() {
  return MakeStatus(absl::StatusCode::kFailedPrecondition,
                    v1::ERROR_REASON_STORE_TOO_NEW, "format 9");
}

absl::Status StoreAway() {
  return MakeStatus(absl::StatusCode::kUnavailable,
                    v1::ERROR_REASON_STORE_UNAVAILABLE, "the store is away");
}

// A socket on loopback, and a thread that runs `serve` whenever it is readable.
class Listener {
 public:
  Listener(int type, const std::function<void(int)>& serve)
      : socket_(socket(AF_INET, type | SOCK_CLOEXEC, 0)) {
    sockaddr_in address = {};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    if (bind(socket_, generic, size) != 0 ||
        (type == SOCK_STREAM && listen(socket_, 16) != 0) ||
        getsockname(socket_, generic, &size) != 0)
      throw std::runtime_error("cannot listen");
    address_ = "127.0.0.1:" + std::to_string(ntohs(address.sin_port));
    thread_ = std::jthread([this, serve](const std::stop_token& stop) {
      for (pollfd waiting = {socket_, POLLIN, 0}; !stop.stop_requested();) {
        if (poll(&waiting, 1, 10) > 0) serve(socket_);
      }
    });
  }
  ~Listener() {
    thread_ = {};
    close(socket_);
  }

  const std::string& address() const { return address_; }

 private:
  int socket_;
  std::string address_;
  std::jthread thread_;
};

// A proxy that notes what it is asked for, and connects to nothing.
class ProxyFaults : public testing::TestWithParam<const char*> {
 protected:
  ProxyFaults() {
    setenv(GetParam(), ("http://" + proxy_.address()).c_str(), 1);
  }
  ~ProxyFaults() override { unsetenv(GetParam()); }

  std::string Heard() {
    const std::lock_guard lock(mutex_);
    return heard_;
  }

 private:
  // Says that it has connected, and listens to what follows.
  void Serve(int listener) {
    const int client = accept4(listener, nullptr, nullptr, SOCK_CLOEXEC);
    const std::string_view agreed = "HTTP/1.0 200 OK\r\n\r\n";
    for (int turn = 0; turn < 2; ++turn) {
      std::array<char, 4096> bytes{};
      const ssize_t size = read(client, bytes.data(), bytes.size());
      const std::lock_guard lock(mutex_);
      if (size > 0) heard_.append(bytes.data(), size);
      if (turn == 0) send(client, agreed.data(), agreed.size(), MSG_NOSIGNAL);
    }
    close(client);
  }

  std::mutex mutex_;
  std::string heard_;
  Listener proxy_{SOCK_STREAM, [this](int listener) { Serve(listener); }};
};

TEST_P(ProxyFaults, LoopbackIsNeverProxiedHoweverItIsSpelt) {
  const FakeServer server;
  for (const std::string host :
       {"127.0.0.1", "localhost", "LocalHost.", "127.1", "[::ffff:127.0.0.1]",
        "ipv4:127.0.0.1", "dns:localhost", "dns:///127.0.0.1"}) {
    for (const char* token : {kToken, ""}) {
      EXPECT_EQ(Hello(Client(host + ":" + std::to_string(server.port()),
                             {.retry = {.max_attempts = 1}, .token = token})),
                absl::OkStatus())
          << host;
    }
  }
  EXPECT_EQ(Heard(), "");
}

TEST_P(ProxyFaults, AnotherHostGoesThroughItButATokenOnlyInTls) {
  EXPECT_FALSE(Hello(Client("nines.test:7799", {.retry = {.max_attempts = 1},
                                                .tls = TlsOptions(),
                                                .token = kToken}))
                   .ok());
  EXPECT_THAT(Heard(), AllOf(HasSubstr("CONNECT nines.test:7799"),
                             Not(HasSubstr(kToken))));
  for (const char* address :
       {"nines.test:7799", "localhost.test:1", "127.0.0.1.test:1",
        "localhost:1@nines.test", "localhost:/nines.test",
        "dns://127.0.0.1:1/nines.test", "127.0.0.1:1,nines.test:1"}) {
    EXPECT_THAT(Hello(Client(address, {.token = kToken})).ToString(),
                HasSubstr("only over TLS"))
        << address;
  }
}

TEST_P(ProxyFaults, AnOwnChannelInClearGetsNoToken) {
  FakeServer server;
  const Relay relay(server.address());
  // The SDK cannot tell this channel from one that takes the proxy.
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto channel = grpc::CreateCustomChannel(
      relay.address(), grpc::InsecureChannelCredentials(), arguments);
  EXPECT_THAT(Hello(Client(Connect(channel, {.token = kToken}))).ToString(),
              HasSubstr("only over TLS"));
  EXPECT_THAT(relay.seen(), Not(HasSubstr(kToken)));
  unsetenv(GetParam());
  Check(Hello(Client(Connect(channel, {.token = kToken}))));
  EXPECT_THAT(relay.seen(), HasSubstr(kToken));
}

INSTANTIATE_TEST_SUITE_P(, ProxyFaults,
                         testing::Values("http_proxy", "https_proxy",
                                         "grpc_proxy"));

class TlsFaults : public testing::Test {
 protected:
  // That requires a certificate from `clients`.
  std::unique_ptr<Server> Start(const Authority& clients,
                                const std::string& listen = "127.0.0.1:0") {
    return Value(
        Server::Start({.listen = listen,
                       .security = {own_.certificate_file, own_.key_file,
                                    clients.certificate(), true, policy_}}));
  }
  // From an authority that the client trusts, but the server does not.
  TlsOptions Forged() const {
    TlsOptions forged = other_.Issue("oss");
    forged.ca_file = authority_.certificate();
    return forged;
  }

  const Scratch scratch_;
  const Authority authority_;
  const Authority other_;
  const TlsOptions own_ = authority_.Issue("server");
  const TlsOptions good_ = authority_.Issue("oss");
  const std::string policy_ = scratch_.Write(
      "access.json",
      R"({"principals": [{"name": "o", "role": "read", "certificate": "oss"}]})");
};

TEST_F(TlsFaults, EachIsNamedAtOnce) {
  using absl::StatusCode;
  using std::chrono::days;
  const auto server = Start(authority_);
  const std::string secure = server->address();
  const FakeServer plain;
  const std::string ca = authority_.certificate();
  const std::string stray = scratch_.Path("stray");
  RunProgram({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
              "ec_paramgen_curve:P-256", "-noenc", "-subj", "/CN=Stray",
              "-keyout", stray + ".key", "-out", stray});
  struct Case {
    std::string address;
    std::optional<TlsOptions> tls;
    StatusCode code;
    std::string words;
  };
  for (const Case& fault : std::vector<Case>{
           {secure, TlsOptions{ca}, StatusCode::kUnauthenticated,
            "requires a client certificate"},
           {secure, TlsOptions{ca, stray, stray + ".key"},
            StatusCode::kUnauthenticated, "authority /CN=Stray is not among"},
           {secure, Forged(), StatusCode::kUnauthenticated,
            "refuses the client certificate"},
           {secure,
            authority_.Issue("old", {.from = days(-2), .until = days(-1)}),
            StatusCode::kUnauthenticated, "has expired"},
           {secure, authority_.Issue("early", {.from = days(1)}),
            StatusCode::kUnauthenticated, "not valid yet"},
           {secure, TlsOptions{ca, good_.certificate_file, own_.key_file},
            StatusCode::kInvalidArgument, "key is not that of"},
           {secure, other_.Issue("lost"), StatusCode::kFailedPrecondition,
            "server's certificate is not trusted"},
           {secure,
            TlsOptions{ca, good_.certificate_file, good_.key_file, "x.test"},
            StatusCode::kFailedPrecondition, "is not for x.test"},
           {"localhost" + secure.substr(secure.find(':')), good_,
            StatusCode::kFailedPrecondition, "is not for localhost"},
           {secure, std::nullopt, StatusCode::kFailedPrecondition,
            "the server uses TLS"},
           {plain.address(), good_, StatusCode::kFailedPrecondition,
            "does not use TLS"}}) {
    // Were the fault taken for an absence, the error would be UNAVAILABLE.
    for (const absl::Status& status : CallEachWay(
             Client(fault.address, {.retry = kNeverAgain, .tls = fault.tls}),
             {.timeout = std::chrono::minutes(1)})) {
      EXPECT_EQ(status.code(), fault.code) << status;
      EXPECT_THAT(status.ToString(), HasSubstr(fault.words));
    }
  }
  const Finished run = RunNines({"list", "--server", secure, "--tls-ca", ca});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, HasSubstr("requires a client certificate"));
}

TEST_F(TlsFaults, OnAnOwnChannelGrpcsErrorIsTheEvidence) {
  const auto server = Start(authority_);
  grpc::SslCredentialsOptions tls;
  tls.pem_root_certs = ReadAll(other_.certificate());
  const auto channel =
      grpc::CreateChannel(server->address(), grpc::SslCredentials(tls));
  EXPECT_THAT(
      Hello(Client(Connect(channel, {.retry = kNeverAgain}))).ToString(),
      HasSubstr(
          "FAILED_PRECONDITION: the server's certificate is not trusted"));
}

TEST_F(TlsFaults, ARestartingReplicaIsAwaitedBesideAMisconfiguredOne) {
  const auto wrong = Start(other_);
  const std::string address = Start(authority_)->address();
  Relay relay(address);
  const Client client(
      wrong->address() + "," + relay.address(),
      {.retry = {1000, milliseconds(5), milliseconds(50)}, .tls = good_});
  auto answer = client.AsyncGetServerInfo({});
  Await([&] { return relay.connections() > 4; });
  const auto right = Start(authority_);
  relay.SetTarget(right->address());
  Value(answer.get());
  for (int i = 0; i < 10; ++i) Check(Hello(client));
}

// Gives every name the addresses 127.0.0.N that it is told to.
class NameServer {
 public:
  void Set(const std::string& last_bytes) {
    const std::lock_guard lock(mutex_);
    last_bytes_ = last_bytes;
  }
  std::string Name(int port) const {
    return "dns://" + listener_.address() +
           "/nines.test.:" + std::to_string(port);
  }

 private:
  void Serve(int socket) {
    using std::string_literals::operator""s;
    constexpr size_t kHeaderBytes = 12;
    std::string packet(512, 0);
    sockaddr_storage from = {};
    auto* const generic = reinterpret_cast<sockaddr*>(&from);
    socklen_t size = sizeof from;
    recvfrom(socket, packet.data(), packet.size(), 0, generic, &size);
    // The question is a name, a type and a class.
    packet.resize(packet.find('\0', kHeaderBytes) + 5);
    const std::lock_guard lock(mutex_);
    const std::string hosts = packet.ends_with("\0\1\0\1"s) ? last_bytes_ : "";
    packet.replace(
        2, 10,
        "\x85\x80\0\1\0"s + static_cast<char>(hosts.size()) + "\0\0\0\0"s);
    for (const char host : hosts)
      packet += "\xc0\x0c\0\1\0\1\0\0\0\0\0\4\x7f\0\0"s + host;
    sendto(socket, packet.data(), packet.size(), 0, generic, size);
  }

  std::mutex mutex_;
  std::string last_bytes_ = "\1\2";
  Listener listener_{SOCK_DGRAM, [this](int socket) { Serve(socket); }};
};

class ReplicaFaults : public testing::Test {
 protected:
  // As a list, and behind one name.
  std::vector<std::string> Both() const {
    return {first_.address() + "," + second_.address(),
            names_.Name(first_.port())};
  }

  FakeServer first_;
  FakeServer second_{"127.0.0.2", first_.port()};
  NameServer names_;
};

TEST_F(ReplicaFaults, ThoseThatServeArePreferredAndShareTheLoad) {
  for (const std::string& address : Both()) {
    first_.serving = false;
    const Client client(address);
    Await([&] { return Hello(client).ok() && second_.TakeCount() > 0; });
    first_.TakeCount();
    for (int i = 0; i < 7; ++i)
      EXPECT_THAT(CallEachWay(client), testing::Each(absl::OkStatus()));
    EXPECT_EQ(first_.TakeCount(), 0);
    first_.serving = true;
    Await([&] { return Hello(client).ok() && first_.TakeCount() > 0; });
    second_.TakeCount();
    for (int i = 0; i < 10; ++i) Check(Hello(client));
    EXPECT_GT(first_.TakeCount(), 0);
    EXPECT_GT(second_.TakeCount(), 0);
  }
}

TEST_F(ReplicaFaults, WhenNoneServesTheCallIsStillSent) {
  first_.serving = second_.serving = false;
  const std::string dead = FakeServer().address();
  for (const std::string& address : Both()) {
    const Client client(address + "," + dead, {.retry = {.max_attempts = 1}});
    first_.Answer({StoreAway()});
    second_.Answer({absl::OkStatus()});
    EXPECT_THAT(CallEachWay(client), testing::Each(absl::OkStatus()));
    second_.Answer({StoreAway()});
    EXPECT_THAT(CallEachWay(client), testing::Each(StoreAway()));
  }
}

TEST_F(ReplicaFaults, OneThatIsTooOldForItsStoreIsPassedOver) {
  first_.Answer({TooNew()});
  for (const std::string& address : Both()) {
    second_.Answer({absl::OkStatus()});
    for (int i = 0; i < 10; ++i)
      Value(Client(address, {.retry = {.max_attempts = 1}}).DeleteJob({}));
    second_.Answer({TooNew()});
    second_.TakeCount();
    const Client client(address, {.retry = {1000, milliseconds(1)}});
    EXPECT_THAT(CallEachWay(client), testing::Each(TooNew()));
    // Each call may try once more, on a new connection.
    EXPECT_THAT(second_.TakeCount(), AllOf(testing::Ge(3), testing::Le(6)));
  }
}

TEST_F(ReplicaFaults, ANameIsResolvedAgainWithinTheRetries) {
  names_.Set("");
  const Client client(names_.Name(first_.port()));
  EXPECT_THAT(client.GetServerInfo({}, {.timeout = milliseconds(200)}),
              FailsWith(v1::ERROR_REASON_UNSPECIFIED, "nines.test"));
  names_.Set("\3");
  {
    const FakeServer third("127.0.0.3", first_.port());
    Check(Hello(client));
  }
  names_.Set("\2");
  Check(Hello(client));
  EXPECT_EQ(second_.TakeCount(), 1);
}

TEST_F(ReplicaFaults, ANewOneGetsLoadThoughNothingFails) {
  names_.Set("\1");
  const Client client(names_.Name(first_.port()));
  Check(Hello(client));
  names_.Set("\1\2");
  Await([&] { return Hello(client).ok() && second_.TakeCount() > 0; });
}

TEST_F(ReplicaFaults, NoCallNoticesThatItsConnectionHasAged) {
  const FakeServer server("127.0.0.1", 0, 30);
  const Relay relay(server.address());
  const Client client(relay.address(), {.retry = {.max_attempts = 1}});
  while (relay.connections() < 10)
    ASSERT_THAT(CallEachWay(client), testing::Each(absl::OkStatus()));
}

TEST_F(ReplicaFaults, AFrozenOneDelaysNoCallAndNoneOutlivesItsDeadline) {
  Relay frozen(first_.address());
  frozen.Freeze();
  const Client client(frozen.address() + "," + second_.address());
  for (int i = 0; i < 4; ++i) Check(Hello(client));
  // Any wait that ignored the deadline would end with another error, or never.
  second_.hangs = true;
  for (const Client& stuck : {client, Client(frozen.address())}) {
    for (const absl::Status& status :
         CallEachWay(stuck, {.timeout = milliseconds(50)}))
      EXPECT_TRUE(absl::IsDeadlineExceeded(status)) << status;
  }
}

TEST_F(ReplicaFaults, AStopEndsAnAsynchronousWaitToTryAgain) {
  first_.Answer({StoreAway()});
  std::stop_source source;
  auto answer = Client(first_.address(), {.retry = kNeverAgain})
                    .AsyncGetServerInfo(
                        {}, {.timeout = kLong, .stop = source.get_token()});
  Await([&] { return first_.TakeCount() > 0; });
  source.request_stop();
  EXPECT_TRUE(absl::IsCancelled(answer.get().status()));
}

TEST_F(ReplicaFaults, AQuietWatchOutlastsMoreBreaksThanItHasAttempts) {
  first_.hangs = true;
  Relay relay(first_.address());
  const std::jthread breaker([&] {
    for (int i = 1; i <= 2; ++i) {
      Await([&] { return relay.connections() >= i; });
      // Only time tells a watch that is quiet from one that fails.
      std::this_thread::sleep_for(milliseconds(1200));
      first_.hangs = i < 2;
      relay.Cut();
    }
  });
  Check(Client(relay.address(), {.retry = {2, milliseconds(1)}})
            .WatchTopology({}, [](const v1::TopologyInfo&) { return true; }));
}

class RepeatFaults : public testing::Test {
 protected:
  FakeServer server_;
  const Client client_{server_.address(), {.retry = {4, milliseconds(1)}}};
  const absl::Status lost_ = absl::CancelledError();
};

TEST_F(RepeatFaults, AChangeKeepsItsKeyThroughItsAttempts) {
  std::set<std::string> keys;
  for (const auto& change : std::vector<std::function<absl::Status()>>{
           [&] { return client_.PatchTopology({}).status(); },
           [&] { return client_.PutTopology({}).status(); },
           [&] { return client_.SyncTopology({}).status(); },
           [&] { return client_.DeleteTopology({}).status(); },
           [&] { return client_.AsyncDeleteJob({}).get().status(); }}) {
    server_.Answer({lost_, StoreAway(), absl::OkStatus()});
    Check(change());
    const std::vector<std::string> sent = server_.TakeKeys();
    EXPECT_THAT(sent, ElementsAre(Not(""), sent.at(0), sent.at(0)));
    EXPECT_TRUE(keys.insert(sent[0]).second);
  }
  Value(client_.DeleteJob({}, {.idempotency_key = "mine"}));
  Check(Hello(client_));
  for (const std::string& bad : {std::string("a b"), std::string(129, 'a')})
    EXPECT_THAT(client_.DeleteJob({}, {.idempotency_key = bad}),
                FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "idempotency key"));
  EXPECT_THAT(server_.TakeKeys(), ElementsAre("mine", ""));
}

TEST_F(RepeatFaults, AnOlderServerGetsOnlyWhatCannotBeDoneTwice) {
  server_.keeps_keys = false;
  server_.Answer({lost_, absl::OkStatus()});
  EXPECT_THAT(client_.DeleteTopology({}),
              FailsWith(v1::ERROR_REASON_UNSPECIFIED, "may have been made"));
  EXPECT_EQ(server_.TakeCount(), 1);

  server_.Answer({MakeStatus(absl::StatusCode::kUnavailable,
                             v1::ERROR_REASON_SHUTTING_DOWN, "stopping"),
                  absl::OkStatus()});
  Value(client_.DeleteTopology({}));

  server_.Answer(
      {lost_, MakeStatus(absl::StatusCode::kAborted,
                         v1::ERROR_REASON_REVISION_MISMATCH, "at 2")});
  EXPECT_THAT(client_.PatchTopology(Proto{"expected_revision: 1"}),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH,
                        "may have made the change"));
}

TEST_F(RepeatFaults, ARepetitionGoesToNoOlderServer) {
  FakeServer older;
  older.keeps_keys = older.serving = false;
  const Client client(server_.address() + "," + older.address(),
                      {.retry = {4, milliseconds(1)}});
  Await([&] { return Hello(client).ok() && server_.TakeCount() > 0; });
  older.TakeCount();
  older.Answer({absl::NotFoundError("no such job")});
  server_.Answer({lost_, absl::OkStatus()});
  Value(client.DeleteJob({}));
  EXPECT_EQ(older.TakeCount(), 0);
}

// With a short silence, so that the tests need not take 20 seconds.
class KeepaliveFaults : public testing::Test {
 protected:
  absl::Status Upload(size_t bytes) const {
    internal::Dialing dialing = Value(internal::Dialing::For({}));
    dialing.silence = milliseconds(700);
    const ClientOptions options = {.retry = {.max_attempts = 1}};
    const internal::Transport transport(std::make_shared<internal::Replicas>(
                                            relay_.address(), options, dialing),
                                        options);
    v1::ImportTopologyRequest request;
    request.mutable_file()->mutable_content()->resize(bytes);
    v1::ImportTopologyResponse response;
    return transport.Call(internal::Rpc("ImportTopology"), request, response,
                          {});
  }

  FakeServer server_;
  Relay relay_{server_.address()};
};

TEST_F(KeepaliveFaults, ASlowUploadGoesOn) {
  relay_.Throttle(100'000);
  Check(Upload(250'000));
}

TEST_F(KeepaliveFaults, AFrozenServerIsFoundOut) {
  server_.hangs = true;
  for (const size_t bytes : {1000, 250'000}) {
    const size_t before = relay_.seen().size();
    const std::jthread freezer([&] {
      Await([&] { return relay_.seen().size() > before + bytes; });
      relay_.Freeze();
    });
    EXPECT_TRUE(absl::IsUnavailable(Upload(bytes))) << bytes;
    relay_.Cut();
    relay_.Thaw();
  }
}

}  // namespace
}  // namespace nines::test
