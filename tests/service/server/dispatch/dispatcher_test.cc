// The dispatcher with no transport in front of it.
#include <malloc.h>

#include <future>

#include "absl/strings/escaping.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "service/base/limits.h"
#include "service/base/metrics.h"
#include "service/server/dispatch/dispatcher.h"
#include "service/server/dispatch/parsed_size.h"
#include "service/server/dispatch/subjects.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::ElementsAre;
constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

// A transport that has its messages at hand.
class Pigeon final : public Exchange {
 public:
  Pigeon(Messages messages, std::string who)
      : messages_(std::move(messages)), who_(std::move(who)) {}

  Credentials credentials() const override { return {{who_}}; }
  void Receive(std::function<void(std::optional<int64_t>)> done) override {
    received = true;
    done(messages_.request.ByteSizeLong());
  }
  absl::Status Parse(google::protobuf::Message& request,
                     RequestMemory::Claim& /*claim*/,
                     int64_t /*most*/) override {
    request.CopyFrom(messages_.request);
    return absl::OkStatus();
  }
  bool Write(const google::protobuf::Message& message) override {
    return messages_.write(message);
  }
  void Finish(const absl::Status& status, const std::string& request_id,
              const google::protobuf::Message* response) override {
    EXPECT_EQ(request_id, "call-1");
    if (response != nullptr) messages_.response->CopyFrom(*response);
    ended.set_value(status);
  }

  bool received = false;
  std::promise<absl::Status> ended;

 private:
  const Messages messages_;
  const std::string who_;
};

class Dispatching : public testing::Test {
 protected:
  Dispatching() {
    Check(access_.Load());
    Value(
        subjects_.backend().ledger.Replace("net", SampleTopology(), {}, false));
  }

  std::string WritePolicy() {
    return scratch_.Write(
        "access.json",
        R"({"principals": [{"name": "noc", "role": "read", "certificate": "noc"},
      {"name": "root", "role": "administer", "certificate": "root"}]})");
  }
  absl::Status Send(const std::string& name, const Messages& messages,
                    const std::string& who = "noc",
                    Clock::time_point deadline = Clock::time_point::max(),
                    const std::stop_token& stop = {}) {
    last_ = std::make_shared<Pigeon>(messages, who);
    auto ended = last_->ended.get_future();
    dispatcher_.Dispatch(*FindCall(name),
                         {"pigeon", "call-1", "", deadline, stop}, last_);
    return ended.get();
  }

  std::shared_ptr<Pigeon> last_;
  const Scratch scratch_;
  const std::unique_ptr<Database> database_ =
      Value(OpenStore(NewStore(scratch_)));
  Metrics metrics_;
  Access access_{WritePolicy()};
  Subjects subjects_{*database_, metrics_, {}};
  Dispatcher dispatcher_{
      subjects_.backend(),
      access_,
      {{2, 2, 2, std::chrono::minutes(1)}, 1 << 20, 1 << 30}};
};

TEST_F(Dispatching, ChecksTheRoleAndAuditsTheCaller) {
  const v1::DeleteTopologyRequest request = Proto{"name: 'net'"};
  v1::DeleteTopologyResponse response;
  EXPECT_THAT(Send("DeleteTopology", {request, &response}, "stranger"),
              FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "stranger"));
  EXPECT_FALSE(last_->received);
  EXPECT_THAT(Send("DeleteTopology", {request, &response}),
              FailsWith(v1::ERROR_REASON_ROLE_TOO_WEAK, "administer"));
  EXPECT_FALSE(last_->received);
  Check(Send("DeleteTopology", {request, &response}, "root"));
  v1::ListAuditRecordsResponse audit;
  Check(Send("ListAuditRecords", {v1::ListAuditRecordsRequest(), &audit},
             "root"));
  const v1::AuditRecord& last = *audit.records().rbegin();
  EXPECT_EQ(last.principal() + " " + last.peer() + " " + last.request_id(),
            "root pigeon call-1");
}

TEST_F(Dispatching, ADeadlineGivesTheBestRouteSoFar) {
  v1::Route route;
  Check(Send("ComputeRoute", {EndlessRequest(), &route}, "noc",
             AfterSeconds(0.3)));
  EXPECT_FALSE(route.proven_optimal());
  EXPECT_GT(route.work(), 0);
}

TEST_F(Dispatching, ACancellationEndsAStream) {
  const v1::WatchTopologyRequest request = Proto{"name: 'net'"};
  const std::stop_source caller;
  std::vector<uint32_t> seen;
  const auto write = [&](const google::protobuf::Message& message) {
    seen.push_back(dynamic_cast<const v1::TopologyInfo&>(message).revision());
    return caller.request_stop();
  };
  EXPECT_FALSE(Send("WatchTopology", {request, nullptr, write}, "noc",
                    Clock::time_point::max(), caller.get_token())
                   .ok());
  EXPECT_THAT(seen, ElementsAre(1));
}

TEST(MemoryFaults, AFloodLeavesHalfAndALargeRequestLeavesRoomForSmallOnes) {
  constexpr int64_t kMiB = 1 << 20;
  RequestMemory memory(160 * kMiB);
  std::deque<RequestMemory::Claim> flood;
  while (flood.emplace_back(memory, "a").Resize(10 * kMiB).ok()) {
  }
  EXPECT_EQ(flood.size() - 1, 7);
  RequestMemory::Claim other(memory, "b");
  EXPECT_THAT(other.Resize(81 * kMiB),
              FailsWith(v1::ERROR_REASON_OVERLOADED, "memory"));
  Check(other.Resize(80 * kMiB));
  Check(flood.back().Resize(1000));
  flood.clear();
  Check(other.Resize(150 * kMiB));
  EXPECT_THAT(
      other.Resize(150 * kMiB + 1),
      FailsWith(v1::ERROR_REASON_LIMIT_EXCEEDED, "--max-request-memory"));
}

template <class Message>
std::optional<int64_t> Estimate(const std::string& bytes) {
  google::protobuf::io::ArrayInputStream stream(bytes.data(),
                                                static_cast<int>(bytes.size()));
  return ParsedSize(*Message::descriptor(), stream, INT64_MAX);
}

// Messages that follow each other on the wire are parsed as one.
template <class Message>
void ExpectEstimated(const std::string& piece, int times) {
  std::string bytes;
  for (int i = 0; i < times; ++i) bytes += piece;
  const auto in_use = [] {
    const struct mallinfo2 heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  google::protobuf::Arena arena;
  const double before = in_use();
  ASSERT_TRUE(Message::default_instance().New(&arena)->ParseFromString(bytes));
  const double taken = in_use() - before;
  const auto estimate = static_cast<double>(Estimate<Message>(bytes).value());
  // The arena's blocks are not filled to their ends.
  EXPECT_GT(estimate, 0.9 * taken) << absl::CHexEscape(piece.substr(0, 20));
  EXPECT_LT(estimate, 8 * taken) << absl::CHexEscape(piece.substr(0, 20));
}

TEST(MemoryFaults, TheEstimateCoversWhatParsingTakes) {
  const auto wire = [](const v1::Topology& topology) {
    return topology.SerializeAsString();
  };
  // Just past a power of two, where lists waste most.
  constexpr int kTimes = 33'000;
  ExpectEstimated<v1::Topology>(wire(Proto{"links {}"}), kTimes);
  ExpectEstimated<v1::Topology>(wire(Proto{"import_warnings: ''"}), kTimes);
  ExpectEstimated<v1::Topology>(
      wire(Proto{"import_warnings: 'sixteen letters.'"}), kTimes);
  ExpectEstimated<v1::Topology>(wire(SampleTopology()), 200);
  ExpectEstimated<v1::ReserveBatchRequest>(
      v1::ReserveBatchRequest(
          Proto{"bookings { labels { key: 'k' value: 'v' } }"})
          .SerializeAsString(),
      kTimes);
  ExpectEstimated<v1::ExplainRoutesRequest>(
      v1::ExplainRoutesRequest(Proto{"paths_up: [1, 2, 3, 4]"})
          .SerializeAsString(),
      kTimes);
  // Fields that the schema lacks: a number, a text, and a group with a number.
  for (const std::string unknown :
       {"\x08\x01", "\x0a\x01x", "\x0b\x08\x01\x0c"})
    ExpectEstimated<v1::GetServerInfoRequest>(unknown, kTimes);
  EXPECT_EQ(Estimate<v1::Topology>("\x0a\xff\xff\xff\xff\x07"), std::nullopt);
  EXPECT_EQ(Estimate<v1::Topology>(std::string(100'000, '\x0b')), std::nullopt);
}

// Of all that the limits allow, short ids take most for their bytes.
TEST(MemoryFaults, TheDefaultTakesAFullMessageOfTheShortestIds) {
  v1::ComputeRoutesRequest one =
      Proto{"routes { source: 'a' destination: 'b' }"};
  while (one.ByteSizeLong() < kMaxMessageBytes / kMaxRoutesInRequest - 4)
    one.mutable_routes(0)->add_via("c");
  const int64_t each =
      *Estimate<v1::ComputeRoutesRequest>(one.SerializeAsString());
  EXPECT_LT(each * kMaxRoutesInRequest + kMaxMessageBytes,
            RequestMemory(ServerOptions().max_request_memory).most());
}

TEST(Kinds, EveryCallOfTheSchemaHasOne) {
  const auto& service = *v1::ServerInfo::descriptor()->file()->service(0);
  for (int i = 0; i < service.method_count(); ++i) {
    const CallKind* kind = FindCall(service.method(i)->name());
    ASSERT_NE(kind, nullptr) << service.method(i)->name();
    EXPECT_EQ(kind->streams, service.method(i)->server_streaming());
    // Or it could not be told from a compressed request.
    const auto* field = kind->request->GetDescriptor()->FindFieldByNumber(15);
    EXPECT_TRUE(field == nullptr || field->message_type() != nullptr ||
                field->cpp_type() == field->CPPTYPE_STRING)
        << kind->name;
  }
  EXPECT_EQ(FindCall("Teleport"), nullptr);
}

TEST(Kinds, EveryJobOfTheSchemaHasOneAndNoOtherDoes) {
  const auto& tasks = *v1::JobSpec::descriptor()->FindOneofByName("task");
  for (int i = 0; i < tasks.field_count(); ++i) {
    const std::string& name = tasks.field(i)->name();
    const JobKind kind = Value(AllJobKinds().Of(Proto{name + " {}"}));
    EXPECT_EQ(kind.name, name);
    EXPECT_EQ(kind.split == nullptr, kind.join == nullptr) << name;
    EXPECT_NE(v1::JobResult::descriptor()->FindFieldByName(name), nullptr);
  }
  EXPECT_THAT(AllJobKinds().Of({}), FailsWith(kInvalid, "no task"));
}

}  // namespace
}  // namespace nines::test
