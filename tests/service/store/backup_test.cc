// Backups, and moving between the two kinds of store.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <future>

#include "absl/cleanup/cleanup.h"
#include "service/store/audit.h"
#include "service/store/backup.h"
#include "service/store/migrations.h"
#include "service/store/patience.h"
#include "service/store/postgres.h"
#include "service/store/receipts.h"
#include "service/store/sqlite.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;

// Every row of every table but the audit's, whatever tables there are.
std::multiset<std::string> Content(const std::string& store,
                                   int64_t& audit_records) {
  std::multiset<std::string> content;
  Check(Value(OpenStore(store))->Read([&](Transaction& transaction) {
    audit_records = Value(transaction.Number("SELECT count(*) FROM audit", {}));
    for (const std::string& table : Value(transaction.TableNames())) {
      const Rows rows = Value(transaction.Query("SELECT * FROM " + table, {}));
      // Only a store of a release, before a server has opened it, fills that.
      EXPECT_EQ(rows.empty(), table == "unchecked") << table;
      for (const Row& row : table == "audit" ? Rows() : rows) {
        std::string line = table;
        for (size_t i = 0; i < row.cells().size(); ++i) {
          const Blob* blob = std::get_if<Blob>(&row.cells()[i]);
          absl::StrAppend(&line, "|", row.Int(i), row.Real(i), row.Text(i),
                          blob == nullptr ? "" : blob->bytes);
        }
        content.insert(line);
      }
    }
    return absl::OkStatus();
  }));
  return content;
}

class Backups : public testing::Test {
 protected:
  Backups() {
    AddReceipt();
    const auto server = Value(Server::Start(
        {.listen = "0", .store = store_, .jobs = {.max_running = 0}}));
    const Client client(server->address());
    v1::Topology topology = ToTopology(Draw({{"ab", 0.1}, {"ab", 0.2}}));
    Put(client, "Zürich", topology);
    topology.mutable_links(0)->set_id(std::string("zero\0one\1", 9));
    Put(client, "Zürich", topology);
    // More than one page of a table.
    v1::ReserveBatchRequest batch = Proto{"topology: 'Zürich'"};
    for (int i = 0; i < 1000; ++i) {
      *batch.add_bookings() =
          Proto{absl::StrCat("id: 'c", i,
                             "' route { source: 'n0' destination: 'n1' "
                             "max_paths: 1 bandwidth: 0.1 }")};
    }
    Value(client.ReserveBatch(batch));
    Value(client.Reserve(
        Proto{"topology: 'Zürich' booking { id: 'x' route { source: 'n0' "
              "destination: 'n1' diverse_from: 'c1' } }"}));
    Value(client.PatchTopology(
        Proto{"name: 'Zürich' expected_revision: 2 mark_down { kind: "
              "ELEMENT_KIND_LINK id: 'l1' }"}));
    Put(client, "sdh",
        Proto{"nodes { id: 'a' } nodes { id: 'b' } links { id: 'l' source: 'a' "
              "target: 'b' rate: 'STM-1' }"});
    Value(client.Reserve(
        Proto{"topology: 'sdh' booking { id: 'x' labels { key: 'k' value: 'v' "
              "} route { source: 'a' destination: 'b' bandwidth: 1 } }"}));
    Value(client.PutWorks(
        Proto{"topology: 'sdh' works { id: 'w' elements { id: 'l' } window { "
              "start_time {} end_time { seconds: 1 } } }"}));
    Value(client.Start(
        Proto{"topology { name: 'Zürich' } plan { concentrators: 'n0' }"},
        "waiting"));
    EXPECT_EQ(
        RunNines({"backup", backup_, "--server", server->address()}).status, 0);
  }

  void AddReceipt() const {
    const Actor actor = {.idempotency_key = "key"};
    const ActingAs acting(actor);
    const auto database = Value(OpenStore(store_));
    v1::DeleteJobResponse answer;
    Check(ChangeOnce(*database, v1::DeleteJobRequest(), answer, [&] {
      return database->Write([&](Transaction& transaction) {
        return KeepReceipt(transaction, answer);
      });
    }));
  }

  const Scratch scratch_;
  const std::string store_ = NewStore(scratch_);
  const std::string backup_ = scratch_.Path("backup");
};

TEST_F(Backups, MoveEverythingToAFileAndBack) {
  const std::string file = scratch_.Path("file");
  const std::string second = scratch_.Path("second");
  const std::string restored = NewStore(scratch_);
  EXPECT_EQ(RunNines({"restore", backup_, "--store", file}).err, "");
  EXPECT_EQ(RunNines({"backup", second, "--store", file}).err, "");
  EXPECT_EQ(RunNines({"restore", second, "--store", restored}).err, "");
  int64_t before = 0;
  int64_t after = 0;
  EXPECT_TRUE(Content(store_, before) == Content(restored, after));
  EXPECT_EQ(after, before + 2);
  EXPECT_EQ(std::filesystem::status(backup_).permissions(),
            std::filesystem::perms(0600));
  const auto server =
      Value(Server::Start({.store = restored, .jobs = {.yielding = false}}));
  EXPECT_EQ(Value(Client(server->ConnectInProcess({})).Job("waiting").Wait())
                .result()
                .plan()
                .routes_size(),
            25);
}

TEST_F(Backups, ReplaceNothingAndPassOnNoDamage) {
  const std::string bytes = ReadAll(backup_);
  EXPECT_THAT(RunNines({"restore", backup_, "--store", store_}).err,
              HasSubstr("not empty"));
  EXPECT_THAT(RunNines({"backup", backup_, "--store", store_}).err,
              HasSubstr("exists"));
  EXPECT_THAT(
      RunNines({"backup", scratch_.Path("b"), "--store", scratch_.Path("none")})
          .err,
      HasSubstr("no store"));
  EXPECT_TRUE(ReadAll(backup_) == bytes);
  const std::string target = NewStore(scratch_);
  const double figure = 0.2;
  std::string flipped = bytes;
  flipped.at(flipped.rfind(
      std::string(reinterpret_cast<const char*>(&figure), sizeof figure))) ^= 1;
  for (const std::string& damaged :
       {flipped, bytes.substr(0, bytes.size() / 2), std::string()})
    EXPECT_NE(RunNines({"restore", scratch_.Write("damaged", damaged),
                        "--store", target})
                  .status,
              0);
  EXPECT_EQ(RunNines({"restore", backup_, "--store", target}).status, 0);
}

namespace fs = std::filesystem;

// The names and the bytes.
std::map<std::string, std::string> FilesIn(const Scratch& folder) {
  std::map<std::string, std::string> files;
  for (const auto& file : fs::directory_iterator(folder.Path("")))
    files[file.path().filename()] = ReadAll(file.path());
  return files;
}

// Of either kind, without migrating it.
std::unique_ptr<Database> OpenAsItIs(const std::string& store) {
  return Value(IsUri(store) ? OpenPostgres(store) : OpenSqlite(store));
}

int FormatOf(const std::string& store) {
  return Value(OpenAsItIs(store)->Fetch(StoreFormat));
}

TEST(BackupSources, AreNeitherMadeNorMigrated) {
  const Scratch scratch;
  const std::string store = NewStore(scratch);
  const std::string backup = scratch.Path("backup");
  ASSERT_EQ(FormatOf(store), 0);
  EXPECT_THAT(RunNines({"backup", backup, "--store", store}).err,
              HasSubstr("there is no store"));
  ASSERT_EQ(FormatOf(store), 0);
  Check(Migrate(*OpenAsItIs(store), 3));
  EXPECT_EQ(RunNines({"backup", backup, "--store", store}).err, "");
  EXPECT_EQ(FormatOf(store), 3);
  EXPECT_EQ(FormatOf(backup), 3);
}

TEST_F(Backups, ARefusedRestoreDoesNotMigrateItsTarget) {
  const std::string target = NewStore(scratch_);
  Check(Migrate(*OpenAsItIs(target), 3));
  Check(OpenAsItIs(target)->Write([](Transaction& store) {
    return store.Execute("INSERT INTO topologies VALUES ('gone', 1, 1)");
  }));
  EXPECT_THAT(Restore(backup_, target),
              FailsWith(v1::ERROR_REASON_IN_USE, "not empty"));
  EXPECT_EQ(FormatOf(target), 3);
}

TEST(BackupCommand, LeavesACrashedStoreAsItIsAndHasItsLastCommits) {
  const Scratch source;
  const Scratch target;
  const std::string store = source.Path("store");
  const std::string link = target.Path("link");
  const std::string backup = target.Path("backup");
  fs::create_symlink(store, link);
  {
    const ServerProcess killed(store);
    Put(Client(killed.address()), "net", SampleTopology());
    EXPECT_THAT(RunNines({"backup", backup, "--store", store}).err,
                HasSubstr("locked"));
  }
  const auto before = FilesIn(source);
  ASSERT_NE(before.at("store-wal"), "");
  EXPECT_THAT(RunNines({"restore", link, "--store", target.Path("new")}).err,
              HasSubstr("left by a crash"));
  // Root may write anyway, so the folder's time shows that nothing was made.
  fs::permissions(store, fs::perms(0400));
  fs::permissions(source.Path(""), fs::perms(0500));
  const auto touched = fs::last_write_time(source.Path(""));
  // As another backup holds it.
  const int shared = open(store.c_str(), O_RDONLY | O_CLOEXEC);
  struct flock lock = {};
  lock.l_type = F_RDLCK;
  EXPECT_EQ(fcntl(shared, F_OFD_SETLK, &lock), 0);
  EXPECT_EQ(RunNines({"backup", backup, "--store", link}).err, "");
  close(shared);
  fs::permissions(source.Path(""), fs::perms(0700));
  EXPECT_TRUE(FilesIn(source) == before);
  EXPECT_TRUE(fs::last_write_time(source.Path("")) == touched);
  EXPECT_EQ(
      Value(OpenAsItIs(backup)->Peek("SELECT name FROM revisions", {})).size(),
      1);
}

TEST(BackupCommand, MakesFilesForTheirOwnerAlone) {
  const absl::Cleanup restore_mask = [mask = umask(0)] { umask(mask); };
  const Scratch scratch;
  const auto mode = [&](const char* name) {
    return static_cast<int>(fs::status(scratch.Path(name)).permissions());
  };
  {
    const ServerProcess server(scratch.Path("store"));
    RunNines({"backup", scratch.Path("backup"), "--server", server.address()});
  }
  RunNines({"restore", scratch.Path("backup"), "--store", scratch.Path("new")});
  for (const char* name : {"store", "store-wal", "backup", "new"})
    EXPECT_EQ(mode(name), 0600) << name;
  fs::permissions(scratch.Path("new"), fs::perms(0640));
  Value(OpenStore(scratch.Path("new")));
  EXPECT_EQ(mode("new"), 0640);
}

TEST(BackupDrafts, AreRemovedOnCtrlC) {
  if (!OnPostgres()) GTEST_SKIP() << "needs a lock that holds the backup up";
  const Scratch folder;
  const std::string store = NewStore(folder);
  const ServerProcess server(store);
  Check(OpenAsItIs(store)->Write([&](Transaction& transaction) {
    Check(transaction.Execute("LOCK TABLE audit"));
    Process backup({ProgramPath(), "backup", folder.Path("backup"), "--server",
                    server.address()});
    Await([&] { return !fs::is_empty(folder.Path("")); });
    backup.Signal(SIGINT);
    EXPECT_EQ(backup.Wait(), 3) << backup.err();
    return absl::OkStatus();
  }));
  EXPECT_TRUE(fs::is_empty(folder.Path("")));
}

TEST(BackupSources, AreLetGoWhenThePatienceEnds) {
  const Scratch scratch;
  const auto database = Value(OpenStore(NewStore(scratch)));
  const std::stop_source caller;
  caller.request_stop();
  const WithPatience cancelled({.stop = caller.get_token()});
  EXPECT_TRUE(absl::IsCancelled(
      StreamBackup(*database, [](const std::string&) { return true; })));
}

TEST(BackupFaults, ACallThatWaitsForSqliteEndsWithItsPatience) {
  const auto database = Value(OpenStore(":memory:"));
  const auto wait = [&](const Patience& patience) {
    return std::async(std::launch::async,
                      [&] {
                        const WithPatience limited(patience);
                        return database->Peek("SELECT 1", {}).status();
                      })
        .get();
  };
  const std::stop_source caller;
  caller.request_stop();
  Check(database->Read([&](Transaction&) {
    EXPECT_THAT(wait({AfterSeconds(0.02)}),
                FailsWith(v1::ERROR_REASON_STORE_UNAVAILABLE, "backup"));
    EXPECT_TRUE(absl::IsCancelled(wait({.stop = caller.get_token()})));
    return absl::OkStatus();
  }));
  Check(wait({}));
}

// Asks the database for the limit, so as not to wait 15 seconds for it.
TEST(Restores, MayPauseInTheirTransaction) {
  if (!OnPostgres()) GTEST_SKIP() << "SQLite has no such limit";
  const Scratch scratch;
  const std::string store = NewStore(scratch);
  Check(Value(OpenStore(store))->Write([](Transaction& transaction) {
    return transaction.Execute(
        "ALTER TABLE audit ADD CHECK (CAST(current_setting('idle_in_transaction"
        "_session_timeout') AS INTERVAL) >= INTERVAL '1 hour')");
  }));
  Check(Migrate(*OpenAsItIs(scratch.Path("backup")), 3));
  EXPECT_EQ(RunNines({"restore", scratch.Path("backup"), "--store", store}).err,
            "");
}

}  // namespace
}  // namespace nines::test
