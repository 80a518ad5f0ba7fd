// Routes from a replica whose store is away.
#include <future>

#include "service/routing/staleness.h"
#include "tests/support/process.h"
#include "tests/support/relay.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using std::chrono::seconds;
using testing::Contains;
using testing::HasSubstr;
constexpr auto kAway = v1::ERROR_REASON_STORE_UNAVAILABLE;

// One test, since a PostgreSQL of its own takes a second to make.
class StaleRouteFaults : public testing::Test {
 protected:
  static v1::Topology Pair(double unavailability) {
    return ToTopology(Draw({{"ab", unavailability}, {"ab", 0.5}}));
  }
  absl::StatusOr<v1::Route> Route(const std::string& topology,
                                  const std::string& route = "") {
    return client_.ComputeRoute(
        Proto{"topology { allow_stale: true " + topology +
              " } route { source: 'n0' destination: 'n1' " + route + " }"});
  }

  // Asks the replica for three topologies, and changes two behind its back.
  void Prepare() {
    const ServerProcess other(postgres_.store());
    const Client writer(other.address());
    for (const char* name : {"net", "gone", "same", "unasked"})
      Put(writer, name, Pair(0.1));
    for (const std::string name : {"net", "gone", "same"})
      EXPECT_FALSE(Value(Route("name: '" + name + "'")).stale());
    const size_t before = Loads();
    Value(writer.DeleteTopology(Proto{"name: 'gone'"}));
    Put(writer, "net", Pair(0.2));
    // Nobody asks, but it loads the new revision.
    Await([&] { return Loads() > before; });
    // This load comes after that one has ended.
    EXPECT_THAT(Route("name: 'none'"),
                FailsWith(v1::ERROR_REASON_NOT_FOUND, ""));
  }
  // How often the replica has asked for the newest revision of "net": that
  // statement alone has the name and then a zero of eight bytes.
  size_t Loads() const {
    const std::string parameters("net\0\0\0\x08\0\0\0\0\0\0\0\0", 15);
    const std::string seen = relay_.seen();
    size_t count = 0;
    for (size_t at = 0; (at = seen.find(parameters, at)) != seen.npos; ++at)
      ++count;
    return count;
  }

  void ExpectStaleAnswers() {
    const v1::Route route = Value(Route("name: 'net'"));
    EXPECT_TRUE(route.stale());
    EXPECT_GT(route.stale_seconds(), 0);
    EXPECT_EQ(route.revision(), 2);
    EXPECT_DOUBLE_EQ(route.unavailability(), 0.2 * 0.5);
    EXPECT_THAT(route.warnings(), Contains(HasSubstr("stale")));
    EXPECT_TRUE(Value(Route("name: 'same' revision: 1")).stale());
    const std::string net = "topology { name: 'net' allow_stale: true } ";
    EXPECT_TRUE(
        Value(client_.EvaluateRoute(Proto{net + "paths { links: 'l0' }"}))
            .stale());
    int stale = 0;
    Check(client_.ComputeRoutes(
        Proto{net + "routes { source: 'n0' destination: 'n1' } routes { "
                    "source: 'n0' destination: 'nowhere' }"},
        [&](const v1::Route& each) { return (stale += each.stale()) > 0; }));
    EXPECT_EQ(stale, 2);
    EXPECT_THAT(RunNines({"route", "net", "n0", "n1", "--allow-stale",
                          "--server", replica_.address()})
                    .out,
                HasSubstr("STALE: from revision 2"));
  }

  void ExpectAllElseToFail() {
    for (const char* topology :
         {"name: 'gone'", "name: 'unasked'", "name: 'net' revision: 1"})
      EXPECT_THAT(Route(topology), FailsWith(kAway, "does not hold"));
    for (const char* route :
         {"bandwidth: 1", "diverse_from: 'c'", "survive_works: true"})
      EXPECT_THAT(Route("name: 'net'", route), FailsWith(kAway, "bookings"));
    EXPECT_THAT(client_.Route("net", "n0", "n1"), FailsWith(kAway, ""));
    const std::string net = "topology { name: 'net' allow_stale: true } ";
    EXPECT_THAT(client_.InspectTopology(Proto{net}), FailsWith(kAway, ""));
    EXPECT_THAT(client_.Start(Proto{net + "plan { concentrators: 'n0' }"}),
                FailsWith(kAway, ""));
    EXPECT_THAT(client_.Reserve(Proto{"topology: 'net' booking { id: 'c' route "
                                      "{ source: 'n0' destination: 'n1' } }"}),
                FailsWith(kAway, ""));
  }

  const PrivatePostgres postgres_;
  Relay relay_{postgres_.address()};
  const ServerProcess replica_{postgres_.StoreAt(relay_.address())};
  const Client client_{replica_.address(),
                       {.timeout = seconds(20), .retry = {.max_attempts = 1}}};
};

TEST_F(StaleRouteFaults, AReplicaAnswersFromWhatItHoldsAndNothingElse) {
  Prepare();
  postgres_.Halt();
  ExpectStaleAnswers();
  ExpectAllElseToFail();
  postgres_.Restart();
  Await([&] { return !Value(Route("name: 'net'")).stale(); });
}

// Passes for a store that others change too, and can fail to give topologies.
class SharedSqlite final : public Database {
 public:
  bool shared() const override { return true; }
  absl::Status Read(const Work& work) override { return real->Read(work); }
  absl::Status Write(const Work& work) override { return real->Write(work); }
  absl::StatusOr<Rows> Peek(const std::string& sql,
                            const std::vector<SqlValue>& parameters) override {
    if (loads_fail && sql.starts_with("SELECT info, topology"))
      return Error(kAway, "gone");
    return real->Peek(sql, parameters);
  }

  const std::unique_ptr<Database> real = Value(OpenStore(":memory:"));
  std::atomic<bool> loads_fail = false;
};

TEST(StaleCatalogFaults, ASilentStoreLeavesTimeAndANewerRevisionIsToldOf) {
  SharedSqlite store;
  Catalog replica(store);
  Catalog other(*store.real);
  const auto put = [&](double unavailability) {
    Value(other.Put("net", ToTopology(Draw({{"ab", unavailability}})), {},
                    [](auto&&...) { return absl::OkStatus(); }, {"put"}));
  };
  const auto answer = [&](double time) {
    const WithPatience patience({AfterSeconds(time)});
    Staleness staleness;
    const SnapshotPtr snapshot = Value(
        staleness.Resolve(replica, Proto{"name: 'net' allow_stale: true"}, {}));
    EXPECT_LT(Clock::now(), CurrentPatience().deadline);
    v1::Route route = staleness.Marked({});
    route.set_revision(snapshot->revision());
    return route;
  };
  put(0.1);
  EXPECT_FALSE(answer(100).stale());
  // Nobody else gets an answer while this transaction lasts.
  Check(store.Read([&](Transaction&) {
    EXPECT_TRUE(std::async(std::launch::async, answer, 2).get().stale());
    return absl::OkStatus();
  }));
  store.loads_fail = true;
  put(0.2);
  const v1::Route replaced = answer(100);
  EXPECT_EQ(replaced.revision(), 1);
  EXPECT_THAT(replaced.warnings(), Contains(HasSubstr("replaced")));
  store.loads_fail = false;
  EXPECT_THAT(answer(100), EqualsProto(Proto{"revision: 2"}));
}

}  // namespace
}  // namespace nines::test
