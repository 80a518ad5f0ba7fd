// Today's program on the stores, backups and files that a release wrote. See
// write_store.py for what they hold.
#include <ctime>

#include "tests/released/release.h"
#include "tests/released/transcript.h"
#include "tests/support/circuits.h"
#include "tests/support/messages.h"
#include "tests/support/process.h"
#include "tests/support/stores.h"

namespace nines::test {
namespace {

class Stores : public ReleaseTest {
 protected:
  // As a kill left it, with its log.
  std::string CopyOfStore() const {
    scratch_.Write("store-wal", ReadAll(Frozen("store.sqlite-wal")));
    return scratch_.Write("store", ReadAll(Frozen("store.sqlite")));
  }

  std::string Restored(const std::string& backup) const {
    std::string store = NewStore(scratch_);
    const Finished run =
        RunNines({"restore", Frozen(backup), "--store", store});
    EXPECT_EQ(run.status, 0) << run.err;
    return store;
  }

  void ExpectContents(const std::string& store) const {
    const ServerProcess server(store, "127.0.0.1:0",
                               {"--max-running-jobs", "0"});
    Replay(Client(server.address()), Frozen("contents.txt"),
           Frozen("schema.binpb"), start_seconds_);
  }

  void ExpectOnceJobsEnd(const std::string& store,
                         const std::string& transcript) const {
    const ServerProcess server(store);
    const Client client(server.address());
    const v1::ListJobsResponse listed = Value(client.ListJobs({}));
    for (const v1::Job& job : listed.jobs()) Value(client.Job(job.id()).Wait());
    Replay(client, Frozen(transcript), Frozen("schema.binpb"), start_seconds_);
  }

  // The release saw that "impaired" missed its target, but not why.
  static void ExpectRechecked(const std::string& store) {
    const ServerProcess server(store, "127.0.0.1:0",
                               {"--max-running-jobs", "0"});
    const Client client(server.address());
    for (const std::string filter :
         {"impairments: IMPAIRMENT_PROTECTION_LOST",
          "elements { kind: ELEMENT_KIND_LINK id: 'BUR-BIL' }"}) {
      const auto found =
          ListAll(client, Proto{"topology: 'net' filter { " + filter + " }"});
      ASSERT_EQ(found.size(), 1) << filter;
      EXPECT_EQ(found[0].id(), "impaired");
    }
    EXPECT_EQ(
        Value(
            client.PatchTopology(Proto{
                "name: 'net' mark_up { kind: ELEMENT_KIND_LINK id: 'BUR-BIL' } "
                "expected_revision: " +
                std::to_string(Value(client.GetUsage(Proto{"topology: 'net'"}))
                                   .revision())}))
            .restored_count(),
        1);
  }

  const Scratch scratch_;
  const int64_t start_seconds_ = std::time(nullptr);
};

TEST_P(Stores, OpenWholeAndGoOn) {
  const std::string store = CopyOfStore();
  ExpectContents(store);
  ExpectOnceJobsEnd(store, "sequel.txt");
}

TEST_P(Stores, HaveTheirReservationsRechecked) {
  ExpectRechecked(CopyOfStore());
}

TEST_P(Stores, ExportedFilesGiveTheStoredTopology) {
  const ServerProcess server(CopyOfStore(), "127.0.0.1:0",
                             {"--max-running-jobs", "0"});
  const Client client(server.address());
  const v1::Topology stored =
      Value(client.GetTopology(Proto{"name: 'net'"})).topology();
  for (const char* name : {"net.json", "net.csv"}) {
    v1::ImportTopologyRequest request;
    request.mutable_file()->set_content(ReadAll(Frozen(name)));
    EXPECT_EQ(Value(client.ImportTopology(request)).topology().DebugString(),
              stored.DebugString())
        << name;
  }
}

FOR_EACH_RELEASE(Stores);

using Backups = Stores;

TEST_P(Backups, RestoreWholeAndGoOn) {
  const std::string store = Restored("backup.sqlite");
  ExpectContents(store);
  ExpectOnceJobsEnd(store, "sequel.txt");
}

TEST_P(Backups, HaveTheirReservationsRechecked) {
  ExpectRechecked(Restored("backup.sqlite"));
}

TEST_P(Backups, APlanWithOnePartDoneIsFinished) {
  ExpectOnceJobsEnd(Restored("split-plan.sqlite"), "split-plan.txt");
}

FOR_EACH_RELEASE(Backups);

}  // namespace
}  // namespace nines::test
