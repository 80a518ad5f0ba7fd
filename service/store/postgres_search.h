// Looks among the hosts of an address for one that can be used, until it is
// destroyed or has found one.
//
// Each host is tried again and again by a thread of its own, so that one that
// is frozen hides no other, nor the moment when a standby is promoted. A host
// has a short head start on those after it, which keeps libpq's order among
// hosts that are well.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "core/model/control.h"
#include "service/store/postgres_address.h"
#include "service/store/postgres_session.h"

namespace nines {

enum class StoreUse { kRead, kWrite };

class HostSearch {
 public:
  struct Found {
    // As the address lists it, and with the number that answered.
    PostgresHost listed;
    PostgresHost resolved;
    std::unique_ptr<PostgresSession> session;
  };

  HostSearch(const PostgresAddress& address, std::vector<PostgresHost> hosts,
             StoreUse use);
  ~HostSearch() { ended_.request_stop(); }

  // Waits until a host is found, or every one has failed once, or `until`, or
  // the end of the thread's patience. The error has what is wrong with each.
  absl::StatusOr<Found> AwaitVerdict(Clock::time_point until);
  // The same, but waits on though all have failed.
  absl::StatusOr<Found> AwaitHost(Clock::time_point until);

 private:
  void Pursue(size_t index);
  // Once, on all of its numeric addresses.
  absl::Status Try(const PostgresHost& listed);
  absl::Status TryOne(const PostgresHost& listed, const PostgresHost& resolved);
  // These two with `mutex_` held.
  bool AllFailedBefore(size_t index) const;
  absl::StatusOr<Found> Outcome();

  const PostgresAddress& address_;
  const std::vector<PostgresHost> hosts_;
  const StoreUse use_;
  std::stop_source ended_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  // The last of each host. OK until it has failed.
  std::vector<absl::Status> failures_;
  std::optional<Found> found_;
  std::vector<std::jthread> threads_;
};

}  // namespace nines
