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
  ~PrivatePostgres();

  const std::string& store() const { return store_; }
  void Halt() const;
  void Freeze() const;
  // Kills it, if it runs, and starts it again.
  void Restart() const;

 private:
  Scratch scratch_;
  std::string store_;
};

}  // namespace nines::test
