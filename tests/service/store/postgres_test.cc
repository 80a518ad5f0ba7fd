// A server whose PostgreSQL freezes, fails over, or is named in another way.
#include <csignal>
#include <filesystem>
#include <future>

#include "absl/strings/str_replace.h"
#include "core/model/control.h"
#include "service/store/postgres.h"
#include "service/store/postgres_session.h"
#include "tests/service/store/replicas_test.h"
#include "tests/support/probes.h"
#include "tests/support/relay.h"

namespace nines::test {
namespace {

using Replicas = ReplicasTest;
using std::chrono::milliseconds;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr auto kAway = v1::ERROR_REASON_STORE_UNAVAILABLE;

std::string Between(const std::string& text, const std::string& before,
                    const std::string& after) {
  const size_t start = text.find(before) + before.size();
  return text.substr(start, text.find(after, start) - start);
}

std::string HostOf(const std::string& store) {
  return Between(store, "@", "/");
}

std::string WithHosts(const std::string& store, const std::string& hosts) {
  return absl::StrReplaceAll(store, {{HostOf(store), hosts}});
}

Client WithoutRetries(const ServerProcess& server) {
  return Client(server.address(), {.retry = {.max_attempts = 1}});
}

void PutNet(const Client& client) {
  Put(client, "net", ToTopology(Draw({{"ab", 0.1}})));
}

absl::Status Book(const Client& client, const std::string& id,
                  const CallOptions& options = {}) {
  return client
      .Reserve(Proto{"topology: 'net' booking { id: '" + id +
                     "' route { source: 'n0' destination: 'n1' } }"},
               options)
      .status();
}

int64_t CountOf(Transaction& session, const std::string& rows) {
  return Value(session.Number("SELECT count(*) FROM " + rows, {}));
}

// The server's own reason arrives before the deadline, unless this machine is
// so busy that the reply is late.
auto GivesUp(const std::string& text) {
  return testing::AnyOf(FailsWith(kAway, text),
                        testing::Truly(absl::IsDeadlineExceeded));
}

TEST_F(Replicas, CallsAndHealthEscapeAFrozenStore) {
  store_ = NewStore(scratch_);
  Relay relay(HostOf(store_));
  const ServerProcess server(WithHosts(store_, relay.address()), "127.0.0.1:0",
                             {"--max-running-calls", "64"});
  const Client client = WithoutRetries(server);
  PutNet(client);
  relay.Freeze();
  EXPECT_THAT(Book(client, "hurried", {.timeout = milliseconds(500)}),
              GivesUp("did not answer"));
  // More than there are connections, and with time to spare.
  RunWorkers(20, [&](int i) {
    EXPECT_THAT(
        Book(client, absl::StrCat(i), {.timeout = milliseconds(20'000)}),
        FailsWith(kAway, relay.address()));
  });
  Await([&] { return !Serving(server.address()); });
  relay.Thaw();
  Await([&] { return Serving(server.address()); });
  Check(Book(client, "later"));
  EXPECT_EQ(CountOf(*Value(PostgresSession::Open(store_)), "reservations"), 1);
}

TEST_F(Replicas, SigtermEndsOneWhoseStoreIsFrozen) {
  store_ = NewStore(scratch_);
  Relay relay(HostOf(store_));
  ServerProcess server(WithHosts(store_, relay.address()));
  PutNet(WithoutRetries(server));
  relay.Freeze();
  EXPECT_FALSE(
      Book(WithoutRetries(server), "c", {.timeout = milliseconds(600)}).ok());
  server.Signal(SIGTERM);
  auto ended = std::async([&] { return server.Wait(); });
  EXPECT_EQ(ended.wait_for(std::chrono::seconds(20)),
            std::future_status::ready);
  relay.Thaw();
  EXPECT_EQ(ended.get(), 0);
}

TEST_F(Replicas, SigtermEndsOneThatWaitsForItsStoreToStart) {
  store_ = NewStore(scratch_);
  Relay relay(HostOf(store_));
  relay.Freeze();
  Process server({ProgramPath(), "serve", "--listen", "0", "--store",
                  WithHosts(store_, relay.address()) + "&connect_timeout=30"});
  Await([&] { return relay.connections() > 0; });
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait(), 0);
}

TEST_F(Replicas, AStatementIsEndedByItsCallerAndNotByItsLength) {
  Start(1, {"--max-running-calls", "64"});
  const Client client = WithoutRetries(*servers_[0]);
  PutNet(client);
  const auto holder = Value(PostgresSession::Open(store_));
  const auto watcher = Value(PostgresSession::Open(store_));
  const std::string blocked = absl::StrCat(
      "pg_stat_activity WHERE ",
      Value(holder->Number("SELECT CAST(pg_backend_pid() AS BIGINT)", {})),
      " = ANY (pg_blocking_pids(pid))");
  Check(holder->Execute("BEGIN"));
  Check(holder->Execute("LOCK topologies IN EXCLUSIVE MODE"));

  std::stop_source cancel;
  auto left = std::async(
      [&] { return Book(client, "left", {.stop = cancel.get_token()}); });
  Await([&] { return CountOf(*watcher, blocked) == 1; });
  cancel.request_stop();
  EXPECT_TRUE(absl::IsCancelled(left.get()));
  // Well before the lock's own timeout, of 20 seconds.
  const Clock::time_point cancelled = Clock::now();
  Await([&] { return CountOf(*watcher, blocked) == 0; });
  EXPECT_LT(SecondsSince(cancelled), 10);

  // These take every connection that writers may have.
  std::vector<std::future<absl::Status>> patient;
  patient.reserve(12);
  for (int i = 0; i < 12; ++i)
    patient.push_back(
        std::async([&, i] { return Book(client, absl::StrCat(i)); }));
  Await([&] { return CountOf(*watcher, blocked) == 12; });
  const Clock::time_point full = Clock::now();
  Check(watcher->Execute("UPDATE nines_format SET version = version + 1"));
  Await([&] { return !Serving(servers_[0]->address()); });
  Check(watcher->Execute("UPDATE nines_format SET version = version - 1"));
  Await([&] { return Serving(servers_[0]->address()); });
  // For longer than a frozen server is given.
  while (SecondsSince(full) < 3.5) {
    EXPECT_THAT(Book(client, "one more"),
                FailsWith(v1::ERROR_REASON_OVERLOADED, "busy"));
    EXPECT_TRUE(client.Route("net", "n0", "n1").ok());
    EXPECT_TRUE(Serving(servers_[0]->address()));
  }
  Check(holder->Execute("ROLLBACK"));
  for (auto& booking : patient) EXPECT_EQ(booking.get(), absl::OkStatus());
  EXPECT_EQ(CountOf(*watcher, "reservations"), 12);
}

TEST_F(Replicas, ABookingWhoseCommitGotNoAnswerIsSafeToRepeat) {
  store_ = NewStore(scratch_);
  Relay relay(HostOf(store_));
  const ServerProcess server(WithHosts(store_, relay.address()));
  const Client client = WithoutRetries(server);
  PutNet(client);
  const auto session = Value(PostgresSession::Open(store_));
  // A job's worker may commit first, and lose its reply instead.
  int booked = 0;
  absl::Status status;
  while (status.ok() && booked < 5) {
    relay.LoseReplyTo(std::string("COMMIT") + '\0');
    status = Book(client, absl::StrCat(++booked));
  }
  EXPECT_THAT(status, FailsWith(kAway, "outcome of the commit is unknown"));
  EXPECT_EQ(CountOf(*session, "reservations"), booked);
  const int64_t records = CountOf(*session, "audit");
  Check(Book(client, absl::StrCat(booked)));
  EXPECT_EQ(CountOf(*session, "reservations"), booked);
  EXPECT_EQ(CountOf(*session, "audit"), records);
}

TEST_F(Replicas, AFrozenHostHidesNoOtherAndEachFailureIsTold) {
  store_ = NewStore(scratch_);
  Relay frozen(HostOf(store_));
  frozen.Freeze();
  const std::string port = Between(store_, "127.0.0.1:", "/");
  const ServerProcess server(
      WithHosts(store_, frozen.address() + ",localhost:" + port) +
      "&connect_timeout=10");
  PutNet(WithoutRetries(server));
  RunWorkers(4, [&](int i) {
    EXPECT_TRUE(Book(WithoutRetries(server), absl::StrCat(i)).ok());
  });
  EXPECT_LE(frozen.connections(), 1);

  const std::string missing = scratch_.Path("no-socket");
  const Finished run =
      RunNines({"serve", "--listen", "0", "--store",
                absl::StrCat("postgresql://nines:hunter2@",
                             absl::StrReplaceAll(missing, {{"/", "%2F"}}), ",",
                             HostOf(store_), "/postgres")});
  EXPECT_THAT(run.err, AllOf(HasSubstr("No such file or directory"),
                             HasSubstr("password authentication failed"),
                             Not(HasSubstr("hunter2"))));
}

TEST_F(Replicas, AReaderMayPauseLongerThanAWriter) {
  const auto database = Value(OpenStore(NewStore(scratch_)));
  std::vector<int64_t> limits;
  const auto note = [&](Transaction& transaction) {
    limits.push_back(Value(transaction.Number(
        "SELECT CAST(setting AS BIGINT) / 1000 FROM pg_settings WHERE name = "
        "'idle_in_transaction_session_timeout'",
        {})));
    return absl::OkStatus();
  };
  Check(database->Read(note));
  Check(database->Write(note));
  EXPECT_THAT(limits, testing::ElementsAre(1800, 15));
}

// What a server that starts now finds: "full", "empty", or its refusal.
std::string Finds(const std::string& store) {
  const auto database = OpenStore(store);
  if (!database.ok()) return std::string(database.status().message());
  return Value((*database)->Peek("SELECT name FROM topologies", {})).empty()
             ? "empty"
             : "full";
}

TEST_F(Replicas, AChangedSearchPathNeverBeginsAnEmptyStoreUnasked) {
  const std::string other = NewStore(scratch_);
  const std::string name = absl::StrCat("test", RandomToken());
  Check(
      Value(PostgresSession::Open(other))->Execute("CREATE DATABASE " + name));
  const std::string plain =
      other.substr(0, other.find("/postgres?") + 1) + name;
  const auto with = [&](const std::string& options) {
    return plain + "?options=" +
           absl::StrReplaceAll(options, {{"=", "%3D"}, {" ", "%20"}});
  };
  const auto admin = Value(PostgresSession::Open(plain));
  const auto run = [&](const std::string& sql) { Check(admin->Execute(sql)); };
  {
    const ServerProcess server(plain);
    PutNet(WithoutRetries(server));
    // Which "$user" names, before `public`.
    run("CREATE SCHEMA nines");
    run("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname "
        "= current_database() AND pid <> pg_backend_pid()");
    Check(Book(Client(server.address()), "c"));
    const ServerProcess next(plain);
    EXPECT_TRUE(WithoutRetries(next).Route("net", "n0", "n1").ok());
  }
  run("CREATE SCHEMA a");
  run("CREATE SCHEMA b");
  const std::string set_path = "ALTER DATABASE " + name + " SET search_path = ";
  run(set_path + "a");
  EXPECT_EQ(Finds(plain), "full");
  for (const char* path : {"-csearch_path=a", "-csearch_path=a,public"})
    EXPECT_THAT(Finds(with(path)), HasSubstr("there is one in \"public\""));
  EXPECT_THAT(Finds(with("-csearch_path=typo")), HasSubstr("no schema"));

  run("ALTER SCHEMA public RENAME TO \"Old one\"");
  EXPECT_EQ(Finds(plain), "full");
  run(set_path + "\"Old one\", b");
  EXPECT_THAT(Finds(with("-csearch_path=a")), HasSubstr("nines.new_store"));
  EXPECT_EQ(Finds(with("-csearch_path=a -cnines.new_store=on")), "empty");
  EXPECT_EQ(Finds(with("-csearch_path=a")), "empty");
  EXPECT_EQ(Finds(plain), "full");
  run(set_path + "b");
  EXPECT_THAT(Finds(plain), HasSubstr("\"Old one\", \"a\""));
  // Every store is now reached by its schema's name, and so is a new one.
  ServerProcess third(with("-csearch_path=b"));
  EXPECT_THAT(third.AwaitLine("has no store yet"), HasSubstr("Old one"));
  // A role that may read none of them.
  run("CREATE ROLE " + name);
  run("CREATE SCHEMA c AUTHORIZATION " + name);
  ServerProcess stranger(with("-csearch_path=c -crole=" + name));
  EXPECT_THAT(stranger.AwaitLine("other roles have"), HasSubstr("Old one"));
}

TEST_F(Replicas, LibpqsKeywordsNameAStoreToo) {
  store_ = NewStore(scratch_);
  const std::string keywords =
      absl::StrCat("host=127.0.0.1 port=", Between(store_, "127.0.0.1:", "/"),
                   " user=nines password=", Between(store_, "nines:", "@"),
                   " dbname=postgres options=-csearch_path=",
                   store_.substr(store_.find("%3D") + 3));
  const std::string services = scratch_.Write(
      "services", "[mine]\n" + absl::StrReplaceAll(keywords, {{" ", "\n"}}));
  const auto serve = [&](const std::string& store) {
    return std::vector<std::string>{
        "env",         "-C",    scratch_.Path(""), "PGSERVICEFILE=" + services,
        ProgramPath(), "serve", "--listen",        "0",
        "--store",     store};
  };
  Process first(serve(keywords));
  PutNet(Client(first.AwaitLine("listening on ")));
  Process second(serve("service=mine"));
  EXPECT_TRUE(
      Client(second.AwaitLine("listening on ")).Route("net", "n0", "n1").ok());
  ASSERT_EQ(Finds(store_), "full");

  for (const char* wrong :
       {"host= password=hunter2", "hots=db password=hunter2",
        "host=db,password=hunter2", "Host=db;Password=hunter2",
        "password='hunter2", "password=x hunter2", "sslmode= password=hunter2",
        "hots=db pasword=hunter2", "nines:hunter2@db:5432",
        "postgresql:/nines:hunter2@db/x",
        "dbname=postgresql://u:hunter2@db/x"}) {
    const Finished run = RunProgram(serve(wrong));
    EXPECT_THAT(run.err,
                AllOf(HasSubstr("not of the form"), Not(HasSubstr("hunter2"))))
        << wrong;
  }
  for (const auto& file :
       std::filesystem::directory_iterator(scratch_.Path("")))
    EXPECT_EQ(file.path(), services);

  Value(OpenStore(scratch_.Path("host=old")));
  for (const char* file :
       {"host=old", "year=2026.db", "./port=1", "./my port=1.db", "./a:b@c"}) {
    Process(serve(file)).AwaitLine("listening on ");
    EXPECT_TRUE(std::filesystem::exists(scratch_.Path(file)));
  }
}

void Reconfigure(const PrivatePostgres& postgres, const std::string& setting) {
  postgres.Execute("ALTER SYSTEM SET " + setting);
  postgres.Execute("SELECT pg_reload_conf()");
}

TEST(PostgresFaults, AServerLeavesAPrimaryThatBecomesReadOnly) {
  const PrivatePostgres primary;
  Value(OpenStore(primary.store()));
  const PrivatePostgres standby(&primary);
  const std::string both =
      primary.StoreAt(primary.address() + "," + standby.address());
  const ServerProcess server(both);
  const Client client = WithoutRetries(server);
  PutNet(client);
  const auto reader = Value(OpenPostgresToRead(standby.store()));
  Await([&] {
    return !Value(reader->Peek("SELECT name FROM topologies", {})).empty();
  });

  Reconfigure(primary, "default_transaction_read_only = on");
  Await([&] { return !Serving(server.address()); });
  EXPECT_THAT(client.Route("net", "n0", "n1"),
              FailsWith(kAway, primary.address() + ": it is read-only; " +
                                   standby.address() + ": it is read-only"));
  standby.Promote();
  Await([&] { return Serving(server.address()); });
  Check(Book(client, "c"));
  EXPECT_EQ(Value(reader->Peek("SELECT id FROM reservations", {})).size(), 1);

  // Its listener has moved too.
  const ServerProcess other(both);
  Check(client.WatchTopology(
      Proto{"name: 'net'"},
      [&](const v1::TopologyInfo& info) {
        if (info.revision() == 1)
          Put(WithoutRetries(other), "net", ToTopology(Draw({{"ab", 0.2}})));
        return info.revision() == 1;
      },
      {.timeout = milliseconds(30'000)}));
}

TEST(PostgresFaults, NoRepeatIsAcknowledgedBeforeTheStandbyHasIt) {
  const PrivatePostgres postgres;
  ServerProcess server(postgres.store());
  const Client client = WithoutRetries(server);
  const v1::Topology net = ToTopology(Draw({{"ab", 0.1}}));
  const auto session = Value(PostgresSession::Open(postgres.store()));
  const std::string waiting = "pg_stat_activity WHERE wait_event = 'SyncRep'";
  const std::vector<std::function<absl::Status()>> calls = {
      [&] {
        v1::PutTopologyRequest put = Proto{"name: 'net'"};
        *put.mutable_topology() = net;
        return client.PutTopology(put).status();
      },
      [&] { return Book(client, "c"); },
      [&] {
        return client.ConfirmReservation(Proto{"topology: 'net' id: 'c'"})
            .status();
      },
      [&] {
        return client.RerouteReservation(Proto{"topology: 'net' id: 'c'"})
            .status();
      },
      [&] {
        return client.AdoptCircuits(
            Proto{"topology: 'net' circuits { circuits { id: 'a' request { "
                  "source: 'n0' destination: 'n1' } paths { links: 'l0' } } }"},
            [](const v1::Adoption&) { return true; });
      },
      [&] {
        return client.ReleaseReservation(Proto{"topology: 'net' id: 'gone'"})
            .status();
      },
      [&] {
        return client
            .StartJob(Proto{"id: 'j' spec { topology { name: 'net' } route { "
                            "source: 'n0' destination: 'n1' } }"})
            .status();
      }};
  for (const auto& call : calls) Check(call());
  Value(client.Job("j").Wait());

  Reconfigure(postgres, "synchronous_standby_names = 'absent'");
  // Only a commit shows that the setting has taken hold.
  const auto ends_unreplicated =
      [&](const std::function<absl::Status()>& call) {
        auto status = std::async(call);
        Await([&] {
          Check(session->Execute("SELECT pg_cancel_backend(pid) FROM " +
                                 waiting));
          return status.wait_for(milliseconds(0)) == std::future_status::ready;
        });
        return status.get();
      };
  Await([&] { return !ends_unreplicated(calls[0]).ok(); });
  for (size_t i = 0; i < calls.size(); ++i)
    EXPECT_THAT(ends_unreplicated(calls[i]), FailsWith(kAway, "standby")) << i;

  // A caller who leaves does not end the wait, which would show the booking.
  std::stop_source cancel;
  auto left = std::async(
      [&] { return Book(client, "new", {.stop = cancel.get_token()}); });
  Await([&] { return CountOf(*session, waiting) == 1; });
  cancel.request_stop();
  EXPECT_FALSE(left.get().ok());
  EXPECT_THAT(Book(client, "new", {.timeout = milliseconds(700)}), GivesUp(""));
  EXPECT_TRUE(client.Route("net", "n0", "n1").ok());

  // More such commits than there are connections leave some for reading.
  const ServerProcess other(postgres.store());
  RunWorkers(20, [&](int i) {
    v1::PutTopologyRequest put = Proto{absl::StrCat("name: 'n", i, "'")};
    *put.mutable_topology() = net;
    std::this_thread::sleep_for(milliseconds(150 * i));
    EXPECT_FALSE(WithoutRetries(other)
                     .PutTopology(put, {.timeout = milliseconds(140)})
                     .ok());
  });
  EXPECT_TRUE(WithoutRetries(other).Route("net", "n0", "n1").ok());

  const int64_t commits = CountOf(*session, waiting);
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait(), 0);
  EXPECT_GE(CountOf(*session, waiting), commits);
  EXPECT_EQ(CountOf(*session, "reservations WHERE id = 'new'"), 0);
}

}  // namespace
}  // namespace nines::test
