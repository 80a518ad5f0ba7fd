// What each call does, free of gRPC: check, resolve the topology, call core,
// render. Safe for any number of threads.
#pragma once

#include <functional>

#include "core/model/control.h"
#include "nines/connection.h"
#include "service/base/metrics.h"
#include "service/base/status.h"
#include "service/circuits/ledger.h"
#include "service/jobs/job_queue.h"
#include "service/topology/catalog.h"

namespace nines {

struct Call {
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

class Api {
 public:
  Api(Database& database, JobOptions jobs, Metrics& metrics)
      : database_(database),
        metrics_(metrics),
        catalog_(database),
        ledger_(database, catalog_),
        jobs_(database, catalog_, ledger_, jobs) {}

  // Begins to run the stored jobs.
  absl::Status Open() { return jobs_.Open(); }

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

 private:
  Database& database_;
  Metrics& metrics_;
  Catalog catalog_;
  Ledger ledger_;
  JobQueue jobs_;
};

}  // namespace nines
