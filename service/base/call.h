// What a call's handler is given. Each subject defines its own handlers, which
// know no transport, and are safe for any number of threads.
#pragma once

#include <functional>

#include "core/model/control.h"
#include "nines/calls.h"
#include "nines/v1/service.pb.h"
#include "service/base/status.h"

namespace nines {

class Bookings;
class Catalog;
class Database;
class JobQueue;
class Ledger;
class Metrics;

// The parts of a server that calls work on.
struct Backend {
  Database& database;
  Metrics& metrics;
  Catalog& catalog;
  Ledger& ledger;
  // The ledger, as far as a search needs it.
  Bookings& bookings;
  JobQueue& jobs;
};

struct Call : Backend {
  // Stops when the caller cancels; its deadline leaves time for the reply.
  Control control;
  // Stops when the server begins to shut down, which ends open-ended streams.
  std::stop_token draining;
};

// Ends an open-ended stream when its caller goes or the server begins to stop.
class WatchStop {
 public:
  explicit WatchStop(const Call& call)
      : on_cancel_(call.control.stop, Stop{source_}),
        on_drain_(call.draining, Stop{source_}) {}

  std::stop_token token() const { return source_.get_token(); }
  // How the stream ends.
  static absl::Status StatusOf(const Call& call) {
    return call.draining.stop_requested() ? Status() : absl::CancelledError();
  }
  // What a caller who is still there is told.
  static absl::Status Status() {
    return Error(v1::ERROR_REASON_SHUTTING_DOWN, "the server is stopping");
  }

 private:
  struct Stop {
    std::stop_source source;
    void operator()() const { source.request_stop(); }
  };

  std::stop_source source_;
  std::stop_callback<Stop> on_cancel_;
  std::stop_callback<Stop> on_drain_;
};

// Sends one message of a stream, waiting for a slow reader. False once the
// caller has gone.
template <class Message>
using Writer = std::function<bool(const Message&)>;

namespace calls {

#define NINES_DECLARE(Name, Response)                                 \
  absl::StatusOr<v1::Response> Name(const v1::Name##Request& request, \
                                    const Call& call);
NINES_UNARY_CALLS(NINES_DECLARE)
#undef NINES_DECLARE

#define NINES_DECLARE(Name, Response)                                   \
  absl::Status Name(const v1::Name##Request& request, const Call& call, \
                    const Writer<v1::Response>& write);
NINES_STREAM_CALLS(NINES_DECLARE)
#undef NINES_DECLARE

}  // namespace calls
}  // namespace nines
