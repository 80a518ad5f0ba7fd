// Stores for tests, of either kind.
#pragma once

#include <string>

#include "tests/support/files.h"

namespace nines::test {

// Whether this run is the one against PostgreSQL. NINES_TEST_POSTGRES then
// names the file that tests/support/postgres has written.
bool OnPostgres();

// An empty store of this run's kind: a new database, or a file in `scratch`.
std::string NewStore(const Scratch& scratch);

// A PostgreSQL of its own, for those that break it.
class PrivatePostgres {
 public:
  PrivatePostgres();
  // A streaming standby of `primary`.
  explicit PrivatePostgres(const PrivatePostgres* primary);
  ~PrivatePostgres();

  const std::string& store() const { return store_; }
  // "127.0.0.1:PORT".
  std::string address() const;
  // The store by other hosts: a relay's, or several with commas between them.
  std::string StoreAt(const std::string& hosts) const;
  // One statement, on a connection of its own.
  void Execute(const std::string& sql) const;

  void Halt() const;
  void Freeze() const;
  void Thaw() const;
  void Promote() const;
  // Drops its data, and comes back on its port as a standby of `primary`.
  void Follow(const PrivatePostgres& primary) const;
  // Kills it, if it runs, and starts it again.
  void Restart() const;

 private:
  Scratch scratch_;
  std::string store_;
};

}  // namespace nines::test
