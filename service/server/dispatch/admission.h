// Which calls run now, which wait, and which are refused.
//
// Reads, provisioning and administration each have places of their own for
// calls and for streams, so that no flood of one keeps out another. Each set of
// places is shared fairly among callers. So are the cores: changes run at a
// higher priority than reads, and a caller with many calls at once runs lower
// than one with few. Safe for any number of threads.
#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <string>

#include "service/server/dispatch/call_kinds.h"
#include "service/server/dispatch/fair_share.h"
#include "service/server/dispatch/worker_pool.h"

namespace nines {

// For each role's calls.
struct Places {
  size_t max_running_calls;
  size_t max_waiting_calls;
  size_t max_streams;
  std::chrono::milliseconds max_wait;
  // Whether workers run at lower priorities than the transport's threads.
  bool nice = false;
};

class Admission {
 public:
  explicit Admission(const Places& places);
  // Not while a call waits.
  ~Admission();

  // Calls `task` once: on a worker if it is admitted, or else on any thread.
  void Submit(const CallKind& kind, const std::string& caller,
              const std::function<void(bool admitted)>& task);
  // Runs one search of a stream that reads. There may be many more such streams
  // than calls, and hundreds that search at once would leave little to threads
  // of any priority. So they take turns, a few for each core. Once `control`
  // interrupts, the search needs no turn: it ends at once.
  void InTurn(const std::string& caller, const Control& control,
              const std::function<void()>& search);
  // Refuses the calls that have waited too long, though no worker has come
  // free.
  void RefuseLate();
  size_t waiting() const;

 private:
  struct Lane {
    explicit Lane(const Places& places);

    FairShare calls;
    FairShare streams;
  };

  // For a caller who holds so many places, this call's among them.
  WorkerPool& WorkersFor(const CallKind& kind, size_t held);

  FairShare turns_;
  // By role.
  std::array<Lane, 3> lanes_;
  // For the call that does nothing, with which a client may begin any work.
  FairShare greetings_;
  // From the highest priority to the lowest.
  std::array<WorkerPool, 3> workers_;
};

}  // namespace nines
