// What each call does, free of gRPC: check, resolve the topology, call core,
// render. Safe for any number of threads.
#pragma once

#include <functional>

#include "core/model/control.h"
#include "nines/connection.h"
#include "service/store/catalog.h"

namespace nines {

struct Call {
  // Stops when the caller cancels; its deadline leaves time for the reply.
  Control control;
  // Stops when the server begins to shut down, which ends open-ended streams.
  std::stop_token draining;
};

// Sends one message of a stream, waiting for a slow reader. False once the
// caller has gone.
template <class Message>
using Writer = std::function<bool(const Message&)>;

class Api {
 public:
  explicit Api(Database& database) : catalog_(database) {}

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
  Catalog catalog_;
};

}  // namespace nines
