// Knows which host a store is on, or that it is away. Safe for any number of
// threads.
//
// From its own connection, a slow statement cannot be told from a frozen
// server. So the monitor keeps another, on which it listens for what other
// servers change and twice a second asks a question that needs no lock and no
// disk. If that gets no answer, or the host has become read-only, it ends every
// wait on that host and searches for another. Work without a deadline thus
// escapes a frozen server, and may take as long as it likes on a live one.
#pragma once

#include <functional>

#include "service/store/postgres_search.h"

namespace nines {

class PostgresMonitor {
 public:
  struct Host {
    // For PostgresSession::Open.
    std::string address;
    std::stop_token lost;
  };

  // Begins on the host that was found. With StoreUse::kWrite, calls `heard`
  // from its own thread for each topic that may have changed.
  PostgresMonitor(PostgresAddress address, StoreUse use,
                  HostSearch::Found found, std::function<void(Topic)> heard);

  // While the store is away, what is wrong with each host.
  absl::StatusOr<Host> Current();
  // For one who has seen a failure: has the host checked now, and waits for the
  // verdict as long as the thread's patience lasts. `anew` has it connect
  // again, for a setting that only new connections get.
  absl::Status Check(bool anew);

 private:
  void Run();
  // Until the next probe is due or asked for.
  void Listen();
  void Examine(bool anew);
  // Returns when it has a host, or is stopped.
  void Search(Clock::time_point verdict_due);
  // As the address lists them, but the last good one first.
  absl::StatusOr<std::vector<PostgresHost>> Hosts() const;
  void Adopt(HostSearch::Found found);
  void DeclareAway(const absl::Status& why);
  void WakeAll() const;

  const PostgresAddress address_;
  const StoreUse use_;
  const std::function<void(Topic)> heard_;
  // These two are the monitor's own thread's.
  HostSearch::Found own_;
  bool listening_ = false;

  std::mutex mutex_;
  std::condition_variable_any checked_;
  absl::StatusOr<Host> current_;
  std::stop_source lost_;
  // Checks are numbered as they are asked for.
  uint64_t asked_ = 0;
  uint64_t answered_ = 0;
  bool anew_ = false;
  std::jthread thread_;
};

}  // namespace nines
