// Callers who ask too much, send too much, or say nothing, and a server that
// stops among them.
#include <arpa/inet.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <unistd.h>

#include <csignal>
#include <deque>

#include "absl/strings/str_join.h"
#include "core/model/parallel.h"
#include "service/base/metrics.h"
#include "service/server/dispatch/subjects.h"
#include "service/server/grpc_service.h"
#include "service/server/port.h"
#include "tests/support/certificates.h"
#include "tests/support/probes.h"
#include "tests/support/process.h"
#include "tests/support/relay.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using std::chrono::milliseconds;
using testing::Contains;
using testing::HasSubstr;
constexpr auto kOverloaded = v1::ERROR_REASON_OVERLOADED;
constexpr auto kTooLarge = v1::ERROR_REASON_LIMIT_EXCEEDED;
constexpr char kHealthWatch[] = "/grpc.health.v1.Health/Watch";
constexpr char kServing[] = "\x08\x01";
constexpr char kNotServing[] = "\x08\x02";

std::string PathOf(const std::string& call) {
  return "/nines.v1.NinesService/" + call;
}
std::string TokenOf(const std::string& who) {
  return who + "-0123456789abcdef";
}

// On a connection of its own.
std::shared_ptr<grpc::Channel> OwnChannel(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(),
                                   arguments);
}

// A call in bytes, step by step. It polls only during a step.
class RawCall {
 public:
  RawCall(const std::shared_ptr<grpc::Channel>& channel,
          const std::string& path, const std::string& who = "",
          grpc_compression_algorithm compression = GRPC_COMPRESS_NONE) {
    if (!who.empty())
      context_.AddMetadata("authorization", "Bearer " + TokenOf(who));
    context_.set_compression_algorithm(compression);
    context_.set_deadline(std::chrono::system_clock::now() +
                          std::chrono::minutes(2));
    call_ = grpc::GenericStub(channel).PrepareCall(&context_, path, &queue_);
    call_->StartCall(this);
    Step();
  }
  ~RawCall() { context_.TryCancel(); }

  RawCall& Send(const std::string& bytes) {
    const grpc::Slice slice(bytes);
    call_->WriteLast(grpc::ByteBuffer(&slice, 1), {}, this);
    Step();
    return *this;
  }
  RawCall& Send(const google::protobuf::Message& request) {
    return Send(request.SerializeAsString());
  }
  std::optional<std::string> Read() {
    grpc::ByteBuffer bytes;
    call_->Read(&bytes, this);
    grpc::Slice slice;
    if (!Step() || !bytes.DumpToSingleSlice(&slice).ok()) return std::nullopt;
    return std::string(slice.begin(), slice.end());
  }
  absl::Status End() {
    while (Read()) {
    }
    grpc::Status status;
    call_->Finish(&status, this);
    Step();
    v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
    for (const auto& [key, value] : context_.GetServerTrailingMetadata()) {
      if (key == kErrorReasonKey)
        v1::ErrorReason_Parse(std::string(value.data(), value.size()), &reason);
    }
    return status.ok()
               ? absl::OkStatus()
               : MakeStatus(static_cast<absl::StatusCode>(status.error_code()),
                            reason, status.error_message());
  }

 private:
  bool Step() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
};

// A TCP connection to "127.0.0.1:PORT" that says so much and no more.
class BareConnection {
 public:
  BareConnection(const std::string& address, const std::string& bytes) {
    sockaddr_in to = {};
    to.sin_family = AF_INET;
    to.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    to.sin_port = htons(std::stoi(address.substr(address.rfind(':') + 1)));
    EXPECT_EQ(connect(file_, reinterpret_cast<sockaddr*>(&to), sizeof to), 0);
    EXPECT_EQ(write(file_, bytes.data(), bytes.size()), bytes.size());
  }
  ~BareConnection() { close(file_); }

 private:
  const int file_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
};

// Two bytes for each, and hundreds once parsed.
std::string EmptyRoutes(size_t bytes) {
  std::string request =
      v1::ComputeRoutesRequest(Proto{"routes {}"}).SerializeAsString();
  while (request.size() < bytes) request += request;
  return request.substr(0, bytes);
}

class CallerFaults : public testing::Test {
 protected:
  // With a policy, and the sample stored as "net".
  void Serve(std::vector<std::string> flags) {
    std::vector<std::string> principals;
    for (const auto& [name, role] :
         {std::pair("hog", "read"), std::pair("noc", "read"),
          std::pair("oss", "provision"), std::pair("root", "administer")}) {
      scratch_.Write(name, TokenOf(name));
      principals.push_back(
          absl::StrCat(R"({"name": ")", name, R"(", "role": ")", role,
                       R"(", "token_file": ")", name, R"("})"));
    }
    flags.insert(
        flags.end(),
        {"--access",
         scratch_.Write("access.json",
                        absl::StrCat(R"({"principals": [)",
                                     absl::StrJoin(principals, ","), "]}"))});
    server_.emplace(":memory:", "127.0.0.1:0", flags);
    channel_ = OwnChannel(server_->address());
    Put(As("root"), "net", SampleTopology());
  }

  Client As(const std::string& who, int attempts = 1) const {
    return Client(Connect(channel_, {.retry = {.max_attempts = attempts},
                                     .token = TokenOf(who)}));
  }
  // Of /proc/PID/status. Memory is in KiB.
  int64_t Figure(const std::string& name) const {
    const std::string status =
        ReadAll(absl::StrCat("/proc/", server_->pid(), "/status"));
    return std::stoll(status.substr(status.find(name + ":") + name.size() + 1));
  }
  // Its own deadline is a minute, so this is no tight timing.
  void ExpectAPromptStop() {
    const Clock::time_point start = Clock::now();
    server_->Signal(SIGTERM);
    EXPECT_EQ(server_->Wait(), 0);
    EXPECT_LT(SecondsSince(start), 4);
    EXPECT_THAT(server_->err(), testing::Not(HasSubstr("accept")));
  }

  const v1::WatchTopologyRequest watch_ = Proto{"name: 'net'"};
  const v1::PatchTopologyRequest cut_ = Proto{
      "name: 'net' expected_revision: 1 mark_down { kind: ELEMENT_KIND_LINK "
      "id: 'MAD-TOL' }"};
  const Scratch scratch_;
  std::optional<ServerProcess> server_;
  std::shared_ptr<grpc::Channel> channel_;
};

TEST_F(CallerFaults, HeavyRoutesAndBookingsLockOutNobodyElse) {
  Serve({"--max-running-calls", "1", "--max-wait-ms", "100"});
  const v1::ComputeRouteRequest endless = EndlessRequest();
  Put(As("root"), "big", endless.topology().inline_topology());
  // Of two such calls one is refused, and so the other is known to run.
  const std::stop_source stop;
  const auto refusal_of = [](auto& calls) {
    size_t ended = 0;
    while (calls[ended].wait_for(milliseconds(1)) != std::future_status::ready)
      ended = 1 - ended;
    return calls[ended].get().status();
  };
  const Client hog = As("hog");
  std::array routes = {
      hog.AsyncComputeRoute(endless, {.stop = stop.get_token()}),
      hog.AsyncComputeRoute(endless, {.stop = stop.get_token()})};
  EXPECT_THAT(refusal_of(routes), FailsWith(kOverloaded, "too many calls"));
  EXPECT_TRUE(As("noc").Route("net", "Madrid", "León").ok());
  // As every command begins.
  EXPECT_TRUE(As("hog").GetServerInfo({}).ok());
  const Client oss = As("oss");
  v1::ReserveRequest booking = Proto{
      "topology: 'net' booking { id: '1' route { source: 'Madrid' destination: "
      "'León' } }"};
  EXPECT_TRUE(oss.Reserve(booking).ok());

  booking.set_topology("big");
  *booking.mutable_booking()->mutable_route() = endless.route();
  std::array bookings = {oss.AsyncReserve(booking, {.stop = stop.get_token()}),
                         oss.AsyncReserve(booking, {.stop = stop.get_token()})};
  EXPECT_THAT(refusal_of(bookings), FailsWith(kOverloaded, "too many calls"));
  EXPECT_TRUE(As("root").PatchTopology(cut_).ok());
  stop.request_stop();
}

TEST_F(CallerFaults, WatchersBlockNoBackupAdoptionOrOtherWatch) {
  Serve({});
  std::deque<RawCall> watches;
  while (watches.emplace_back(channel_, PathOf("WatchTopology"), "hog")
             .Send(watch_)
             .Read()) {
  }
  EXPECT_THAT(watches.back().End(), FailsWith(kOverloaded, "too many streams"));
  EXPECT_EQ(watches.size() - 1, 256);
  for (int i = 0; i < 10; ++i)
    EXPECT_TRUE(watches.emplace_back(channel_, PathOf("WatchTopology"), "noc")
                    .Send(watch_)
                    .Read());
  const auto all = [](const auto&) { return true; };
  EXPECT_TRUE(As("root").BackUpStore({}, all).ok());
  EXPECT_TRUE(
      As("oss")
          .AdoptCircuits(
              Proto{
                  R"(topology: 'net' circuits { table { content: 'id,from,to,path\nc,Madrid,Toledo,MAD-TOL' } })"},
              all)
          .ok());
}

TEST_F(CallerFaults, HealthWatchesTakeNoThreadsAndNoStreams) {
  Serve({"--max-streams", "1"});
  const int64_t threads = Figure("Threads");
  std::deque<RawCall> watches;
  for (int i = 0; i < 200; ++i)
    ASSERT_EQ(watches.emplace_back(channel_, kHealthWatch).Send("").Read(),
              kServing);
  EXPECT_LT(Figure("Threads"), threads + 20);
  EXPECT_TRUE(
      RawCall(channel_, PathOf("WatchTopology"), "noc").Send(watch_).Read());
  const std::string other = "\x0a\x05other";
  EXPECT_EQ(RawCall(channel_, kHealthWatch).Send(other).Read(), "\x08\x03");
  const std::string check = "/grpc.health.v1.Health/Check";
  EXPECT_TRUE(absl::IsNotFound(RawCall(channel_, check).Send(other).End()));
  EXPECT_TRUE(absl::IsInvalidArgument(
      RawCall(channel_, check).Send(EmptyRoutes(2000)).End()));
  EXPECT_TRUE(absl::IsUnavailable(RawCall(channel_, check).End()));
}

TEST_F(CallerFaults, FewHealthRequestsAtOnceMayBeSlowToArrive) {
  Serve({});
  std::deque<RawCall> silent;
  for (int i = 0; i < 8; ++i) silent.emplace_back(channel_, kHealthWatch);
  std::vector<std::string> errors;
  errors.reserve(silent.size());
  for (RawCall& call : silent) errors.emplace_back(call.End().message());
  EXPECT_THAT(errors, Contains(HasSubstr("too many")).Times(testing::Ge(4)));
}

TEST_F(CallerFaults, ARequestIsNotParsedWithoutARoleOrWithoutTheMemory) {
  Serve({"--max-request-memory", "256"});
  const std::string request = EmptyRoutes(20'000'000);
  const int64_t peak = Figure("VmHWM");
  EXPECT_THAT(RawCall(channel_, PathOf("ComputeRoutes")).Send(request).End(),
              FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "token"));
  EXPECT_THAT(
      RawCall(channel_, PathOf("ComputeRoutes"), "hog").Send(request).End(),
      FailsWith(kTooLarge, "--max-request-memory"));
  EXPECT_LT(Figure("VmHWM") - peak, 100'000);
  EXPECT_THAT(
      RawCall(channel_, PathOf("ComputeRoutes"), "hog").Send("\x12\x05").End(),
      FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "no valid"));
  EXPECT_TRUE(absl::IsUnimplemented(
      RawCall(channel_, PathOf("Teleport")).Send("").End()));
}

TEST_F(CallerFaults, RequestsInFlightShareTheMemory) {
  Serve({"--max-request-memory", "64"});
  // A field that the schema lacks, which a watch holds for as long as it runs.
  v1::WatchTopologyRequest large = watch_;
  large.GetReflection()->MutableUnknownFields(&large)->AddLengthDelimited(
      99, std::string(6 << 20, 'x'));
  std::deque<RawCall> calls;
  const auto watch = [&](const char* who) {
    return calls.emplace_back(channel_, PathOf("WatchTopology"), who)
        .Send(large)
        .Read()
        .has_value();
  };
  while (watch("hog")) ASSERT_LT(calls.size(), 6);
  EXPECT_THAT(calls.back().End(), FailsWith(kOverloaded, "memory"));
  EXPECT_TRUE(watch("noc"));
  EXPECT_TRUE(As("hog").Route("net", "Madrid", "León").ok());
  calls.clear();
  Await([&] { return watch("hog"); });
}

TEST_F(CallerFaults, CallsThatSendNothingTakeNoRoomFromOthers) {
  // Less than the idle process has, so that the server must assume the worst.
  Serve({"--max-request-memory", "16", "--max-running-calls", "1"});
  std::deque<RawCall> silent;
  for (int i = 0; i < 50; ++i)
    silent.emplace_back(channel_, PathOf("ComputeRoute"), "hog");
  EXPECT_THAT(silent.back().End(), FailsWith(kOverloaded, "memory"));
  EXPECT_TRUE(As("hog", 5).Route("net", "Madrid", "León").ok());
  EXPECT_TRUE(As("root", 5)
                  .PutTopology([] {
                    v1::PutTopologyRequest put = Proto{"name: 'big'"};
                    *put.mutable_topology() =
                        EndlessRequest().topology().inline_topology();
                    return put;
                  }())
                  .ok());
}

TEST_F(CallerFaults, CompressedRequestsAreServedAndInflatedOnlyToTheLimit) {
  Serve({"--max-message-mib", "1"});
  v1::PutTopologyRequest put = Proto{"name: 'big'"};
  *put.mutable_topology() = EndlessRequest().topology().inline_topology();
  const std::string bomb(20 << 20, '\0');
  const int64_t peak = Figure("VmHWM");
  for (const auto method : {GRPC_COMPRESS_GZIP, GRPC_COMPRESS_DEFLATE}) {
    EXPECT_THAT(RawCall(channel_, PathOf("PutTopology"), "root", method)
                    .Send(bomb)
                    .End(),
                FailsWith(kTooLarge, "--max-message-mib"));
  }
  EXPECT_LT(Figure("VmHWM") - peak, 15'000);
  for (const auto method : {GRPC_COMPRESS_GZIP, GRPC_COMPRESS_DEFLATE}) {
    put.set_name(absl::StrCat("big", method));
    Check(RawCall(channel_, PathOf("PutTopology"), "root", method)
              .Send(put)
              .End());
    EXPECT_THAT(
        Value(As("noc").GetTopology(Proto{"name: '" + put.name() + "'"}))
            .topology(),
        EqualsProto(put.topology()));
  }
  EXPECT_THAT(RawCall(channel_, PathOf("PutTopology"), "root")
                  .Send("\x1f\x8b\x08")
                  .End(),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "compression"));
}

TEST_F(CallerFaults, TheOperatorCapsEverySearchAndTheAnswerSaysSo) {
  for (const std::string flag : {"--max-work", "--max-search-ms"}) {
    SCOPED_TRACE(flag);
    Serve({flag, flag == "--max-work" ? "200000" : "30"});
    const Client client = As("root");
    const auto says_so = Contains(HasSubstr(flag));
    const v1::ComputeRouteRequest endless = EndlessRequest();
    Put(client, "big", endless.topology().inline_topology());
    const v1::Route route = Value(client.ComputeRoute(endless));
    EXPECT_THAT(route.warnings(), says_so);
    EXPECT_FALSE(route.proven_optimal());
    EXPECT_LT(route.unavailability_bound(), route.unavailability());
    const std::string spec = endless.route().ShortDebugString();
    EXPECT_THAT(Value(client.Reserve(
                          Proto{"topology: 'big' booking { id: '1' route { " +
                                spec + " } }"}))
                    .route()
                    .warnings(),
                says_so);
    EXPECT_THAT(Value(client.ExplainRoutes(Proto{
                          "topology { name: 'big' } plan { route { max_paths: "
                          "8 search { max_work: 1000000000000 } } "
                          "demands { source: 'n93' destination: 'n806' } }"}))
                    .warnings(),
                says_so);
    v1::CircuitCheck last;
    Check(client.CheckCircuits(Proto{"topology { name: 'big' } improve: true"},
                               [&](const auto& part) {
                                 last = part;
                                 return true;
                               }));
    EXPECT_THAT(last.warnings(), says_so);
    // Neither a search that ends by itself, nor one that its caller cuts short.
    EXPECT_THAT(Value(client.Route("net", "Madrid", "León")).warnings(),
                testing::Not(says_so));
    if (flag != "--max-work") continue;
    v1::ComputeRouteRequest brief = endless;
    brief.mutable_route()->mutable_search()->set_max_work(1000);
    EXPECT_THAT(Value(client.ComputeRoute(brief)).warnings(),
                testing::Not(says_so));
  }
}

TEST_F(CallerFaults, IdleClientsAndHealthWatchesDoNotDelayAStop) {
  Serve({"--drain-seconds", "60"});
  const BareConnection bare(server_->address(), "");
  const RawCall silent(channel_, PathOf("ComputeRoute"), "noc");
  RawCall health(channel_, kHealthWatch);
  EXPECT_EQ(health.Send("").Read(), kServing);
  Relay relay(server_->address());
  RawCall vanished(OwnChannel(relay.address()), kHealthWatch);
  EXPECT_EQ(vanished.Send("").Read(), kServing);
  relay.Freeze();
  ExpectAPromptStop();
  EXPECT_EQ(health.Read(), kNotServing);
}

TEST_F(CallerFaults, AHalfDoneHandshakeDoesNotDelayAStop) {
  const Authority authority;
  const TlsOptions tls = authority.Issue("server");
  server_.emplace(":memory:", "127.0.0.1:0",
                  std::vector<std::string>{"--drain-seconds", "60",
                                           "--tls-cert", tls.certificate_file,
                                           "--tls-key", tls.key_file});
  const BareConnection half(server_->address(), "\x16\x03\x01\x02");
  const Client idle(server_->address(), {.tls = tls});
  Value(idle.GetServerInfo({}));
  ExpectAPromptStop();
}

TEST_F(CallerFaults, ACallThatRacesWithAStopIsAnsweredOrMayBeRepeated) {
  for (int round = 0; round < 3; ++round) {
    const std::string store = scratch_.Path(absl::StrCat("store", round));
    server_.emplace(store);
    Put(Client(server_->address()), "net", SampleTopology());
    std::atomic<int> booked = 0;
    RunWorkers(4, [&](int worker) {
      const Client client(Connect(OwnChannel(server_->address()),
                                  {.retry = {.max_attempts = 1}}));
      absl::Status status;
      for (int i = 0;
           status.ok() || ReasonOf(status) == v1::ERROR_REASON_SHUTTING_DOWN;
           ++i) {
        status = client
                     .Reserve(Proto{absl::StrCat(
                         "topology: 'net' booking { id: '", worker, "-", i,
                         "' route { source: 'Madrid' destination: 'León' } }")})
                     .status();
        if (status.ok() && ++booked == 20) server_->Signal(SIGTERM);
      }
      EXPECT_TRUE(absl::IsUnavailable(status)) << status;
    });
    EXPECT_EQ(server_->Wait(), 0);
    server_.emplace(store);
    EXPECT_EQ(Value(Client(server_->address())
                        .ListReservations(Proto{"topology: 'net'"}))
                  .reservations_size(),
              booked);
  }
}

TEST_F(CallerFaults, AStopWaitsForAnAnswerOnItsWay) {
  Serve({});
  Relay relay(server_->address());
  v1::ComputeRoutesRequest request = Proto{"topology { name: 'net' }"};
  for (int i = 0; i < 3000; ++i)
    *request.add_routes() =
        Proto{"source: 'Huelva' destination: 'Barcelona' max_paths: 1"};
  RawCall routes(OwnChannel(relay.address()), PathOf("ComputeRoutes"), "noc");
  ASSERT_TRUE(routes.Send(request).Read());
  relay.Freeze();
  server_->Signal(SIGTERM);
  Await([&] { return !Serving(server_->address()); });
  EXPECT_THAT(As("noc").GetServerInfo({}),
              FailsWith(v1::ERROR_REASON_SHUTTING_DOWN, "stopping"));
  std::this_thread::sleep_for(milliseconds(500));
  relay.Thaw();
  int count = 1;
  while (routes.Read()) ++count;
  EXPECT_EQ(count, request.routes_size());
  EXPECT_TRUE(routes.End().ok());
  EXPECT_EQ(server_->Wait(), 0);
}

TEST_F(CallerFaults, AnOldConnectionTakesNoNewCallsAndKeepsItsWatch) {
  Serve({"--max-connection-seconds", "1"});
  const Relay relay(server_->address());
  channel_ = OwnChannel(relay.address());
  RawCall watch(channel_, PathOf("WatchTopology"), "noc");
  ASSERT_TRUE(watch.Send(watch_).Read());
  Await([&] {
    Value(As("noc", 5).GetServerInfo({}));
    return relay.connections() > 2;
  });
  Value(As("root", 5).PatchTopology(cut_));
  EXPECT_TRUE(watch.Read());
}

// A port with one stream, which pings in a hundredth of the time.
class PingFaults : public testing::Test {
 protected:
  PingFaults() {
    Value(
        subjects_.backend().ledger.Replace("net", SampleTopology(), {}, false));
    PortOptions options = {"127.0.0.1:0", grpc::InsecureServerCredentials(),
                           kMaxMessageBytes, 1 << 30, &service_};
    options.ping_after /= 100;
    options.ping_timeout /= 100;
    Check(port_.Open(options));
    relay_.emplace(port_.address());
  }
  ~PingFaults() override { port_.Close(Clock::now()); }

  const v1::WatchTopologyRequest watch_ = Proto{"name: 'net'"};
  const std::unique_ptr<Database> database_ = Value(OpenStore(":memory:"));
  Metrics metrics_;
  const Access access_{""};
  Subjects subjects_{*database_, metrics_, {}};
  Dispatcher dispatcher_{
      subjects_.backend(),
      access_,
      {{1, 1, 1, milliseconds(500)}, kMaxMessageBytes, 1 << 30}};
  GrpcService service_{dispatcher_, kMaxMessageBytes};
  Port port_;
  std::optional<Relay> relay_;
};

TEST_F(PingFaults, AnUploadMayTakeLongerThanAPing) {
  relay_->Throttle(250'000);
  v1::GetServerInfoRequest large;
  large.GetReflection()->MutableUnknownFields(&large)->AddLengthDelimited(
      99, std::string(1'000'000, 'x'));
  Check(RawCall(OwnChannel(relay_->address()), PathOf("GetServerInfo"))
            .Send(large)
            .End());
}

TEST_F(PingFaults, AStalledReaderIsKeptAndOneThatHasVanishedIsNot) {
  RawCall watch(OwnChannel(relay_->address()), PathOf("WatchTopology"));
  ASSERT_TRUE(watch.Send(watch_).Read());
  // At this scale, gRPC's own timeout would give up after 0.8 s.
  relay_->Freeze();
  std::this_thread::sleep_for(milliseconds(1100));
  relay_->Thaw();
  v1::Topology changed = SampleTopology();
  changed.mutable_links(0)->set_cost(7);
  Value(subjects_.backend().ledger.Replace("net", changed, {}, false));
  ASSERT_TRUE(watch.Read());
  relay_->Freeze();
  const auto direct = OwnChannel(port_.address());
  const auto has_room = [&] {
    return RawCall(direct, PathOf("WatchTopology"))
        .Send(watch_)
        .Read()
        .has_value();
  };
  Await([&] {
    std::this_thread::sleep_for(milliseconds(50));
    return has_room();
  });
}

}  // namespace
}  // namespace nines::test
