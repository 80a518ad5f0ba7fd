// The dispatcher with no transport in front of it.
#include <future>

#include "service/base/metrics.h"
#include "service/server/dispatch/dispatcher.h"
#include "service/server/dispatch/subjects.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::ElementsAre;
constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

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
    const auto ended = std::make_shared<std::promise<absl::Status>>();
    dispatcher_.Dispatch(
        *FindCall(name),
        {[who] { return Credentials{{who}}; }, [] { return "pigeon"; },
         "call-1"},
        deadline, stop, messages,
        [ended](const absl::Status& status, const std::string& id) {
          EXPECT_EQ(id, "call-1");
          ended->set_value(status);
        });
    return ended->get_future().get();
  }

  const Scratch scratch_;
  const std::unique_ptr<Database> database_ =
      Value(OpenStore(NewStore(scratch_)));
  Metrics metrics_;
  Access access_{WritePolicy()};
  Subjects subjects_{*database_, metrics_, {}};
  Dispatcher dispatcher_{
      subjects_.backend(), access_, {2, 2, 2, std::chrono::minutes(1)}};
};

TEST_F(Dispatching, ChecksTheRoleAndAuditsTheCaller) {
  const v1::DeleteTopologyRequest request = Proto{"name: 'net'"};
  v1::DeleteTopologyResponse response;
  EXPECT_THAT(Send("DeleteTopology", {request, &response}, "stranger"),
              FailsWith(v1::ERROR_REASON_UNAUTHENTICATED, "stranger"));
  EXPECT_THAT(Send("DeleteTopology", {request, &response}),
              FailsWith(v1::ERROR_REASON_ROLE_TOO_WEAK, "administer"));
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

TEST(Kinds, EveryCallOfTheSchemaHasOne) {
  const auto& service = *v1::ServerInfo::descriptor()->file()->service(0);
  for (int i = 0; i < service.method_count(); ++i) {
    const CallKind* kind = FindCall(service.method(i)->name());
    ASSERT_NE(kind, nullptr) << service.method(i)->name();
    EXPECT_EQ(kind->streams, service.method(i)->server_streaming());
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
