// One call, as a transport hands it to the dispatcher: who asks, and the means
// to receive the request and to answer. Nothing of the request is taken in
// before the dispatcher asks for it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "core/model/control.h"
#include "google/protobuf/message.h"
#include "service/server/dispatch/access.h"
#include "service/server/dispatch/request_memory.h"

namespace nines {

struct CallHeader {
  // "ipv4:10.0.0.7:51234". What stands before the last colon names the host.
  std::string peer;
  // One is made up if this is empty or unfit for a log.
  std::string request_id{};
  std::string idempotency_key{};
  // The caller's own.
  Clock::time_point deadline = Clock::time_point::max();
  std::stop_token cancelled{};
};

// Nothing is asked of it after Finish, but that Receive may cross with one from
// another thread, while Dispatch has not returned.
class Exchange {
 public:
  virtual ~Exchange() = default;

  virtual Credentials credentials() const = 0;
  // Does not block. Calls `done` once, on any thread, with the number of bytes
  // that it now holds, or with nullopt if no request came.
  virtual void Receive(std::function<void(std::optional<int64_t>)> done) = 0;
  // Resizes the claim before it allocates, and leaves it at what `request`
  // takes. `most` is the greatest claim that could be granted.
  virtual absl::Status Parse(google::protobuf::Message& request,
                             RequestMemory::Claim& claim, int64_t most) = 0;
  // One message of a stream. Waits for a slow reader; false once it has gone.
  virtual bool Write(const google::protobuf::Message& message) = 0;
  // With a response only if a call that has one succeeded.
  virtual void Finish(const absl::Status& status, const std::string& request_id,
                      const google::protobuf::Message* response) = 0;
};

}  // namespace nines
