// Changes that are repeated, with an idempotency key and without.
#include "service/store/receipts.h"

#include <grpcpp/create_channel.h>

#include "core/model/parallel.h"
#include "nines/v1/service.grpc.pb.h"
#include "service/store/audit.h"
#include "tests/support/circuits.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using Stub = v1::NinesService::Stub;

// On PostgreSQL, two replicas.
class Repeats : public testing::Test {
 protected:
  Repeats() {
    for (int i = 0; i < (OnPostgres() ? 2 : 1); ++i)
      servers_.push_back(std::make_unique<ServerProcess>(store_));
    client_ = Client(servers_[0]->address());
    Put(client_, "net", Pair(0.1));
  }

  static v1::Topology Pair(double unavailability) {
    return ToTopology(Draw({{"ab", unavailability}, {"ab", 0.2}}));
  }
  static v1::PatchTopologyRequest Cut(int revision) {
    return Proto{
        absl::StrCat("name: 'net' expected_revision: ", revision,
                     " mark_down { kind: ELEMENT_KIND_LINK id: 'l0' }")};
  }
  void Book() {
    Value(
        client_.Reserve(Proto{"topology: 'net' booking { id: 'c' route { "
                              "source: 'n0' destination: 'n1' } }"}));
  }

  // Once, to each replica in turn. Without a key if it is empty.
  template <class Request, class Response>
  absl::StatusOr<Response> Send(grpc::Status (Stub::*call)(grpc::ClientContext*,
                                                           const Request&,
                                                           Response*),
                                const std::type_identity_t<Request>& request,
                                const std::string& key) {
    Stub stub(
        grpc::CreateChannel(servers_[sent_++ % servers_.size()]->address(),
                            grpc::InsecureChannelCredentials()));
    grpc::ClientContext context;
    if (!key.empty()) context.AddMetadata(kIdempotencyKey, key);
    Response response;
    const grpc::Status status = (stub.*call)(&context, request, &response);
    if (status.ok()) return response;
    v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
    for (const auto& [name, value] : context.GetServerTrailingMetadata()) {
      if (name == kErrorReasonKey)
        v1::ErrorReason_Parse({value.data(), value.size()}, &reason);
    }
    return ErrorWithMessage(reason, status.error_message());
  }

  uint32_t Revision() {
    return Value(client_.GetTopology(Proto{"name: 'net'"})).info().revision();
  }
  int Records() { return Value(client_.ListAuditRecords({})).records_size(); }

  const Scratch scratch_;
  const std::string store_ = NewStore(scratch_);
  std::vector<std::unique_ptr<ServerProcess>> servers_;
  Client client_{std::shared_ptr<Connection>()};
  std::atomic<size_t> sent_ = 0;
};

TEST_F(Repeats, GiveTheFirstAnswerAndUndoNoLaterChange) {
  Book();
  const auto cut = Value(Send(&Stub::PatchTopology, Cut(1), "cut"));
  EXPECT_EQ(cut.impaired(0).id(), "c");
  v1::PutTopologyRequest put = Proto{"name: 'net'"};
  *put.mutable_topology() = Pair(0.3);
  const auto info = Value(Send(&Stub::PutTopology, put, "put"));
  v1::SyncTopologyRequest sync = Proto{"name: 'net' expected_revision: 3"};
  *sync.mutable_topology() = Pair(0.4);
  const auto synced = Value(Send(&Stub::SyncTopology, sync, "sync"));
  const v1::DeleteTopologyRequest drop = Proto{"name: 'net' force: true"};
  const auto dropped = Value(Send(&Stub::DeleteTopology, drop, "drop"));
  EXPECT_THAT(dropped.released_reservations(), testing::ElementsAre("c"));
  Check(Send(&Stub::DeleteTopology, drop, "drop").status());
  Put(client_, "net", Pair(0.5));
  const Proto plan = {"topology { name: 'net' } plan { concentrators: 'n0' }"};
  Value(Value(client_.Start(plan, "job")).Cancel());
  Value(Send(&Stub::DeleteJob, Proto{"id: 'job'"}, "job"));
  Value(Send(&Stub::DeleteJob, Proto{"id: 'job'"}, "job"));
  Value(Value(client_.Start(plan, "job")).Cancel());

  const int records = Records();
  EXPECT_THAT(Value(Send(&Stub::PatchTopology, Cut(1), "cut")),
              EqualsProto(cut));
  EXPECT_THAT(Value(Send(&Stub::PutTopology, put, "put")), EqualsProto(info));
  EXPECT_THAT(Value(Send(&Stub::SyncTopology, sync, "sync")),
              EqualsProto(synced));
  EXPECT_THAT(Value(Send(&Stub::DeleteTopology, drop, "drop")),
              EqualsProto(dropped));
  Value(Send(&Stub::DeleteJob, Proto{"id: 'job'"}, "job"));
  EXPECT_EQ(Records(), records);
  EXPECT_EQ(Revision(), 5);
  EXPECT_TRUE(client_.GetJob(Proto{"id: 'job'"}).ok());
}

TEST_F(Repeats, AtTheSameTimeAreMadeOnce) {
  for (int revision = 1; revision <= 3; ++revision) {
    const v1::PatchTopologyRequest patch =
        Proto{absl::StrCat("name: 'net' expected_revision: ", revision,
                           " nodes { id: 'new", revision, "' }")};
    RunWorkers(4, [&](int) {
      const auto report =
          Value(Send(&Stub::PatchTopology, patch, absl::StrCat(revision)));
      EXPECT_EQ(report.info().revision(), revision + 1);
      EXPECT_EQ(report.change_count(), 1);
    });
  }
  RunWorkers(4, [&](int) {
    Value(Send(&Stub::DeleteTopology, Proto{"name: 'net'"}, "drop"));
  });
  EXPECT_EQ(Records(), 5);
}

TEST_F(Repeats, NeedTheirOwnKey) {
  // A failure takes up no key.
  EXPECT_THAT(Send(&Stub::PatchTopology, Cut(7), "key"),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "7"));
  Value(Send(&Stub::PatchTopology, Cut(1), "key"));
  for (const char* other : {"", "other"}) {
    EXPECT_THAT(Send(&Stub::PatchTopology, Cut(1), other),
                FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "revision 2"));
  }
  EXPECT_THAT(Send(&Stub::DeleteTopology, Proto{"name: 'net'"}, "key"),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "another request"));
  EXPECT_THAT(
      Send(&Stub::DeleteTopology, Proto{"name: 'net'"}, std::string(129, 'k')),
      FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "128 printable"));
  EXPECT_EQ(Revision(), 2);
  // These two requests have the same bytes.
  Value(Send(&Stub::DeleteTopology, Proto{"name: 'net'"}, "drop"));
  EXPECT_THAT(Send(&Stub::DeleteJob, Proto{"id: 'net'"}, "drop"),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "another request"));
}

TEST_F(Repeats, OfALargeChangeSayWhatTheyLeaveOut) {
  Book();
  v1::PatchTopologyRequest patch = Cut(1);
  for (int i = 0; i < 1500; ++i)
    patch.add_nodes()->set_id(absl::StrCat(i, std::string(200, 'n')));
  const auto first = Value(Send(&Stub::PatchTopology, patch, "key"));
  EXPECT_EQ(first.changes_size(), 1501);
  const auto again = Value(Send(&Stub::PatchTopology, patch, "key"));
  EXPECT_EQ(again.changes_size(), 0);
  EXPECT_EQ(again.change_count(), 1501);
  EXPECT_THAT(again.impaired(0), EqualsProto(Proto{"id: 'c'"}));
  EXPECT_THAT(again.warnings(),
              testing::Contains(testing::HasSubstr("too large to keep")));
}

TEST_F(Repeats, OfAPutOrASyncNeedNoKeyUntilAnotherChange) {
  v1::SyncTopologyRequest sync = Proto{"name: 'net' expected_revision: 2"};
  *sync.mutable_topology() = Pair(0.3);
  Value(Send(&Stub::PatchTopology, Cut(1), ""));
  for (int i = 0; i < 2; ++i)
    EXPECT_EQ(Value(Send(&Stub::SyncTopology, sync, "")).info().revision(), 3);
  // A name's revisions go on after its deletion.
  Value(Send(&Stub::DeleteTopology, Proto{"name: 'net'"}, ""));
  v1::PutTopologyRequest put = Proto{"name: 'net' expected_revision: 0"};
  *put.mutable_topology() = Pair(0.3);
  for (int i = 0; i < 2; ++i)
    EXPECT_EQ(Value(Send(&Stub::PutTopology, put, "")).revision(), 4);
  Value(Send(&Stub::PatchTopology, Cut(4), ""));
  EXPECT_THAT(Send(&Stub::PutTopology, put, ""),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "revision 5"));
  // With nothing to tell it by, a repeat is a new put.
  put.clear_expected_revision();
  EXPECT_EQ(Value(Send(&Stub::PutTopology, put, "")).revision(), 6);
  put.set_expected_revision(0);
  EXPECT_THAT(Send(&Stub::PutTopology, put, ""),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "revision 6"));
}

TEST(Receipts, AreEachPrincipalsOwnAndLastADay) {
  const Scratch scratch;
  const auto database = Value(OpenStore(NewStore(scratch)));
  uint32_t made = 0;
  const auto change = [&](const char* principal, const char* key) {
    const Actor actor = {.principal = principal, .idempotency_key = key};
    const ActingAs acting(actor);
    v1::TopologyInfo answer;
    answer.set_revision(++made);
    return Value(Once(*database, v1::DeleteJobRequest(),
                      [&]() -> absl::StatusOr<v1::TopologyInfo> {
                        NINES_RETURN_IF_ERROR(
                            database->Write([&](Transaction& transaction) {
                              return KeepReceipt(transaction, answer);
                            }));
                        return answer;
                      }))
        .revision();
  };
  const auto pass_hours = [&](int64_t hours) {
    Check(database->Write([&](Transaction& transaction) {
      return transaction.Execute("UPDATE receipts SET expires = expires - $1",
                                 {hours * 3600 * 1'000'000});
    }));
  };
  EXPECT_EQ(change("ana", "key"), 1);
  EXPECT_EQ(change("luis", "key"), 2);
  pass_hours(23);
  // A commit that writes nothing would not wait for a synchronous standby.
  const auto expiry = [&] {
    return Value(database->Peek("SELECT min(expires) FROM receipts", {}))[0]
        .Int(0);
  };
  const int64_t before = expiry();
  EXPECT_EQ(change("ana", "key"), 1);
  EXPECT_NE(expiry(), before);
  pass_hours(2);
  EXPECT_EQ(change("ana", "key"), 4);
  EXPECT_EQ(Value(database->Peek("SELECT id FROM receipts", {})).size(), 1);
  EXPECT_THROW(change("ana", "line\nend"), std::runtime_error);
}

}  // namespace
}  // namespace nines::test
