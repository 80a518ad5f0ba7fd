// The one way from a transport to a handler. It checks the caller's role,
// admits or refuses the call, moves it to a worker thread, ties the handler's
// Control to the caller's deadline and cancellation, and logs and counts the
// end. Safe for any number of threads.
#pragma once

#include <functional>
#include <string>

#include "service/server/dispatch/call_kinds.h"
#include "service/server/dispatch/worker_pool.h"

namespace nines {

struct Caller {
  // Asked only where they matter, and never after the call has finished.
  std::function<Credentials()> credentials;
  std::function<std::string()> peer;
  // One is made up if this is empty or unfit for a log.
  std::string request_id{};
  std::string idempotency_key{};
};

// Calls and streams beyond these numbers are refused, as is a call that has
// waited too long for a worker.
struct Admission {
  size_t max_running_calls;
  size_t max_waiting_calls;
  size_t max_streams;
  std::chrono::milliseconds max_wait;
  // Of the workers, beside the transport's threads.
  int niceness = 0;
};

class Dispatcher {
 public:
  // Called once, on any thread, perhaps before Dispatch returns.
  using Finish =
      std::function<void(const absl::Status&, const std::string& request_id)>;

  Dispatcher(const Backend& backend, const Access& access,
             const Admission& admission)
      : backend_(backend),
        access_(access),
        max_wait_(admission.max_wait),
        calls_(admission.max_running_calls, admission.max_waiting_calls,
               max_wait_, admission.niceness),
        streams_(admission.max_streams, 0, max_wait_, admission.niceness) {}

  // Never blocks. The deadline is the caller's own, or
  // Clock::time_point::max().
  void Dispatch(const CallKind& kind, Caller caller, Clock::time_point deadline,
                std::stop_token cancelled, Messages messages, Finish finish);

  void BeginDrain() { draining_.request_stop(); }
  // Refuses the calls that have waited too long, though no worker has come
  // free.
  void RefuseLate() { calls_.Flush(); }
  size_t waiting() { return calls_.waiting(); }

 private:
  struct Visit;

  absl::Status Authorize(Visit& visit) const;
  absl::Status Run(Visit& visit) const;
  void End(const Visit& visit, const absl::Status& status) const;

  const Backend backend_;
  const Access& access_;
  const std::chrono::milliseconds max_wait_;
  std::stop_source draining_;
  WorkerPool calls_;
  WorkerPool streams_;
};

}  // namespace nines
