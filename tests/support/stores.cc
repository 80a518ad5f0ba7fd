#include "tests/support/stores.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "service/store/postgres_session.h"
#include "tests/support/messages.h"
#include "tests/support/process.h"

namespace nines::test {
namespace {

constexpr const char* kVariable = "NINES_TEST_POSTGRES";

std::string NewDatabase(const std::string& state_file) {
  const std::string state = ReadAll(state_file);
  const std::string server = state.substr(0, state.find('\n'));
  // A schema is made far quicker than a database, and keeps a store as well
  // apart.
  const std::string schema = absl::StrCat("test", RandomToken());
  Check(Value(PostgresSession::Open(server + "postgres"))
            ->Execute("CREATE SCHEMA " + schema));
  return server + "postgres?options=-csearch_path%3D" + schema;
}

Finished Control(const char* verb, const Scratch& scratch) {
  return RunProgram(
      {SourcePath("tests/support/postgres"), verb, scratch.Path("state")});
}

void Require(const Finished& run) {
  if (run.status != 0) throw std::runtime_error("PostgreSQL: " + run.err);
}

}  // namespace

bool OnPostgres() { return std::getenv(kVariable) != nullptr; }

std::string NewStore(const Scratch& scratch) {
  return OnPostgres() ? NewDatabase(std::getenv(kVariable))
                      : scratch.Path(absl::StrCat("store", RandomToken()));
}

PrivatePostgres::PrivatePostgres() {
  Require(Control("start", scratch_));
  store_ = NewDatabase(scratch_.Path("state"));
}

PrivatePostgres::PrivatePostgres(const PrivatePostgres* primary) {
  Follow(*primary);
  store_ = primary->StoreAt(address());
}

PrivatePostgres::~PrivatePostgres() { Control("stop", scratch_); }

std::string PrivatePostgres::address() const {
  const std::string state = ReadAll(scratch_.Path("state"));
  const size_t host = state.find('@') + 1;
  return state.substr(host, state.find('/', host) - host);
}

std::string PrivatePostgres::StoreAt(const std::string& hosts) const {
  return absl::StrReplaceAll(store_, {{address(), hosts}});
}

void PrivatePostgres::Execute(const std::string& sql) const {
  const Finished run =
      RunProgram({"/usr/bin/psql", "-Xq", "-d", store_, "-c", sql});
  Require(run);
}

void PrivatePostgres::Thaw() const { Require(Control("thaw", scratch_)); }

void PrivatePostgres::Promote() const { Require(Control("promote", scratch_)); }

void PrivatePostgres::Follow(const PrivatePostgres& primary) const {
  Require(RunProgram({SourcePath("tests/support/postgres"), "follow",
                      scratch_.Path("state"), primary.scratch_.Path("state")}));
}

void PrivatePostgres::Halt() const { Require(Control("halt", scratch_)); }

void PrivatePostgres::Freeze() const { Require(Control("freeze", scratch_)); }

void PrivatePostgres::Restart() const { Require(Control("crash", scratch_)); }

}  // namespace nines::test
