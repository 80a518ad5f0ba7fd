// Following the audit records by a cursor.
#include "service/store/audit.h"

#include <csignal>

#include "core/model/parallel.h"
#include "service/store/audit_cursor.h"
#include "service/store/backup.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class AuditCursors : public testing::Test {
 protected:
  void Record(const std::string& id) {
    Check(database_->Write([&](Transaction& transaction) {
      return Audit(transaction, {"put", "", id});
    }));
  }
  void RecordAt(int64_t seconds, const std::string& id) {
    v1::AuditRecord record;
    record.set_id(id);
    Check(database_->Write([&](Transaction& transaction) {
      return transaction.Execute(
          "INSERT INTO audit (place, record) VALUES ($1, $2)",
          {PlaceAt(seconds * 1'000'000) + "0", Seal(record)});
    }));
  }
  // The ids of all that follow `cursor`, which it moves on.
  std::vector<std::string> Follow(std::string& cursor,
                                  const std::string& fields = "page_size: 2") {
    std::vector<std::string> ids;
    v1::ListAuditRecordsRequest request = Proto{fields};
    for (bool more = true; more; request.clear_since()) {
      request.set_cursor(cursor);
      const auto page = Value(FollowAudit(*database_, request));
      for (const v1::AuditRecord& record : page.records())
        ids.push_back(record.id());
      cursor = page.next_cursor();
      more = page.more();
    }
    return ids;
  }
  absl::Status Ask(const std::string& request) {
    return FollowAudit(*database_, Proto{request}).status();
  }

  const Scratch scratch_;
  const std::string store_ = NewStore(scratch_);
  std::unique_ptr<Database> database_ = Value(OpenStore(store_));
  std::string cursor_ = "start";
};

TEST_F(AuditCursors, LoseNothingWhenTheClockStepsBack) {
  EXPECT_THAT(Follow(cursor_), IsEmpty());
  for (const int second : {50, 60, 70}) RecordAt(second, absl::StrCat(second));
  EXPECT_THAT(Follow(cursor_), ElementsAre("50", "60", "70"));
  std::string earlier = cursor_;
  RecordAt(10, "10");
  EXPECT_THAT(Follow(cursor_), ElementsAre("10"));
  EXPECT_THAT(Follow(cursor_), IsEmpty());
  EXPECT_THAT(Follow(earlier), ElementsAre("10"));

  // The cursor keeps `since`.
  cursor_ = "start";
  EXPECT_THAT(Follow(cursor_, "page_size: 1 since { seconds: 60 }"),
              ElementsAre("60", "70"));
  RecordAt(59, "59");
  RecordAt(61, "61");
  EXPECT_THAT(Follow(cursor_), ElementsAre("61"));
}

TEST_F(AuditCursors, LoseNoLateCommit) {
  if (!OnPostgres()) GTEST_SKIP() << "SQLite has one writer at a time";
  Check(Value(OpenStore(store_))->Write([&](Transaction& slow) {
    Check(Audit(slow, {"put", "", "late"}));
    Record("early");
    EXPECT_THAT(Follow(cursor_), ElementsAre("early"));
    return absl::OkStatus();
  }));
  EXPECT_THAT(Follow(cursor_), ElementsAre("late"));
}

TEST_F(AuditCursors, GiveEveryFollowerEachRecordOnceAmidWriters) {
  constexpr int kWriters = 4;
  constexpr int kEach = 50;
  std::atomic<int> writing = kWriters;
  std::array<std::vector<std::string>, 2> seen;
  RunWorkers(kWriters + 2, [&](int worker) {
    if (worker >= 2) {
      const std::shared_ptr<void> done(nullptr, [&](void*) { --writing; });
      for (int i = 0; i < kEach; ++i) Record(absl::StrCat(worker, "-", i));
      return;
    }
    std::string cursor = "start";
    for (bool last = false; !last; std::this_thread::yield()) {
      last = writing == 0;
      for (const std::string& id : Follow(cursor, "page_size: 7"))
        seen[worker].push_back(id);
    }
  });
  EXPECT_EQ(seen[0], seen[1]);
  EXPECT_EQ(seen[0].size(), kWriters * kEach);
  EXPECT_EQ(std::set(seen[0].begin(), seen[0].end()).size(), kWriters * kEach);
}

TEST_F(AuditCursors, PassMoreRecordsThanOneCallPutsInOrder) {
  const std::vector<AuditedChange> old(5001, {"put"});
  Check(database_->Write(
      [&](Transaction& transaction) { return AuditAll(transaction, old); }));
  RecordAt(5'000'000'000, "new");
  EXPECT_THAT(Follow(cursor_, "since { seconds: 5000000000 }"),
              ElementsAre("new"));
}

TEST_F(AuditCursors, OutliveARestoreUnlessItHasLostTheirHistory) {
  RecordAt(10, "a");
  Follow(cursor_);
  std::string kept = cursor_;
  RecordAt(30, "c");
  std::string backup;
  Check(StreamBackup(*database_, [&](const std::string& piece) {
    return !backup.append(piece).empty();
  }));
  EXPECT_THAT(Follow(cursor_), ElementsAre("c"));
  const std::string restored = NewStore(scratch_);
  Check(Restore(scratch_.Write("backup", backup), restored));
  database_ = Value(OpenStore(restored));
  // The store has the cursor's record, but this one now comes before it.
  RecordAt(20, "b");
  EXPECT_THAT(Ask("cursor: '" + cursor_ + "'"),
              FailsWith(v1::ERROR_REASON_EVENTS_MISSING, "a restore"));
  // The last is the restore's own.
  EXPECT_THAT(Follow(kept), ElementsAre("b", "c", ""));
}

TEST_F(AuditCursors, RefuseWhatIsNoCursor) {
  for (const std::string bad : {"begin", "0.0.", "0.9.", "-1.1.", "0.9.\\0"}) {
    EXPECT_THAT(Ask("cursor: '" + bad + "'"),
                FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "next_cursor"));
  }
  EXPECT_THAT(Ask("cursor: 'start' page_token: '1'"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "just one"));
}

TEST(AuditFaults, FollowingGoesOnAfterAnOutage) {
  const Scratch scratch;
  const std::string store = scratch.Path("store");
  std::optional<ServerProcess> server(std::in_place, store, "127.0.0.2:0");
  const std::string address = server->address();
  Put(Client(address), "before", SampleTopology());
  Process follower({ProgramPath(), "audit", "--follow", "--server", address,
                    "--timeout", "2"});
  Await([&] { return follower.out().find("before") != std::string::npos; });
  server.reset();
  follower.AwaitLine("trying again");
  server.emplace(store, address);
  Put(Client(address), "after", SampleTopology());
  Await([&] { return follower.out().find("after") != std::string::npos; });
  EXPECT_EQ(follower.out().find("before"), follower.out().rfind("before"));
}

TEST(AuditCommand, PrintsTheCursorAndFollows) {
  const ServerProcess server(":memory:");
  const Client client(server.address());
  const v1::Topology topology = ToTopology(Draw({{"ab", 0.1}}));
  Put(client, "first", topology);
  const auto audit = [&](const std::string& cursor) {
    return RunNines(
        {"audit", "--server", server.address(), "--cursor", cursor, "--json"});
  };
  const auto listed =
      FromJson<v1::ListAuditRecordsResponse>(audit("start").out);
  ASSERT_EQ(listed.records_size(), 1);
  EXPECT_EQ(audit("").status, 2);
  Process follower({ProgramPath(), "audit", "--server", server.address(),
                    "--follow", "--cursor", listed.next_cursor()});
  Await([&] { return follower.out().ends_with(listed.next_cursor() + "\n"); });
  Put(client, "second", topology);
  Await([&] { return follower.out().find("second") != std::string::npos; });
  follower.Signal(SIGINT);
  EXPECT_EQ(follower.Wait(), 0);
  EXPECT_THAT(follower.out(), testing::Not(HasSubstr("first")));
}

}  // namespace
}  // namespace nines::test
