// The fixture of the suite Replicas, which runs only on the shared PostgreSQL.
#pragma once

#include "core/model/parallel.h"
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {

class ReplicasTest : public testing::Test {
 protected:
  void SetUp() override {
    if (!OnPostgres()) GTEST_SKIP() << "needs PostgreSQL; run it through ctest";
  }

  // All at once, so that they race to make the tables.
  void Start(int count, const std::vector<std::string>& flags = {}) {
    servers_.resize(count);
    store_ = NewStore(scratch_);
    RunWorkers(count, [&](int i) {
      servers_[i] =
          std::make_unique<ServerProcess>(store_, "127.0.0.1:0", flags);
    });
  }
  Client On(size_t i) const { return Client(servers_[i]->address()); }

  const Scratch scratch_;
  std::string store_;
  std::vector<std::unique_ptr<ServerProcess>> servers_;
};

}  // namespace nines::test
