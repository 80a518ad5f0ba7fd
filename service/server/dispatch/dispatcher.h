// The one way from a transport to a handler. It checks the caller's role, and
// only then receives the request. It admits or refuses the call, has a worker
// parse the request if there is memory for it, ties the handler's Control to
// the caller's deadline and cancellation, and logs and counts the end. Safe for
// any number of threads.
#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <mutex>

#include "service/routing/search_policy.h"
#include "service/server/dispatch/admission.h"
#include "service/server/dispatch/call_kinds.h"
#include "service/server/dispatch/exchange.h"
#include "service/server/dispatch/request_memory.h"

namespace nines {

struct CallLimits {
  Places places;
  // One request as it is sent, and all in flight as they are held.
  int64_t max_request_bytes;
  int64_t max_request_memory;
  SearchCaps searches{};
};

class Dispatcher {
 public:
  Dispatcher(const Backend& backend, const Access& access,
             const CallLimits& limits)
      : backend_(backend),
        access_(access),
        limits_(limits),
        memory_(limits.max_request_memory),
        admission_(limits.places) {}

  // Never blocks. The exchange is finished once, on any thread, perhaps before
  // this returns.
  void Dispatch(const CallKind& kind, CallHeader header,
                std::shared_ptr<Exchange> exchange);

  // From now on refuses calls, also those whose requests are still arriving.
  void BeginDrain();
  // Refuses the calls that have waited too long for a worker, and uploads for
  // which there may be no memory. To be called several times a second.
  void RefuseLate();
  size_t waiting() const { return admission_.waiting(); }

 private:
  struct Visit;
  using VisitPtr = std::shared_ptr<Visit>;

  absl::Status Authorize(Visit& visit) const;
  void Arrive(uint64_t number, std::optional<int64_t> bytes);
  void ChargeUploads();
  absl::Status Run(Visit& visit);
  void End(Visit& visit, const absl::Status& status) const;

  const Backend backend_;
  const Access& access_;
  const CallLimits limits_;
  std::stop_source draining_;
  RequestMemory memory_;
  std::mutex mutex_;
  // The calls whose requests are on their way, oldest first. Whoever takes one
  // out must see to its end.
  std::map<uint64_t, VisitPtr> arriving_;
  uint64_t last_number_ = 0;
  Admission admission_;
};

}  // namespace nines
