// The Nines service on gRPC, with health checks and reflection.
#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "nines/connection.h"
#include "nines/errors.h"
#include "service/jobs/options.h"
#include "service/server/security_options.h"

namespace nines {

struct ServerOptions {
  // HOST:PORT, where port 0 picks a free one. Empty for no port at all.
  std::string listen{};
  std::string store = ":memory:";
  // Calls beyond these two, and streams beyond theirs, are refused.
  size_t max_running_calls = std::max(16, 4 * AvailableCores());
  size_t max_waiting_calls = 1024;
  size_t max_streams = 256;
  // How long calls under way may take to finish when the server stops.
  std::chrono::milliseconds drain_time = std::chrono::seconds(30);
  JobOptions jobs{};
  // A call that has waited so long for a worker is refused too.
  std::chrono::milliseconds max_wait{500};
  int max_request_bytes = kMaxMessageBytes;
  SecurityOptions security{};
  // Further ports, without TLS or authentication. Empty for none.
  std::string metrics_listen{};
  std::string probe_listen{};
  // Caps on what one call may ask of a search, in steps and in time. Zero for
  // none.
  uint64_t max_work = 0;
  std::chrono::milliseconds max_search_time{0};
  // For all requests in flight together, as they are once parsed. The largest
  // message, if it has nothing but the shortest ids, needs seven of these GiB.
  int64_t max_request_memory = int64_t{8} << 30;
  // After which a caller is asked to connect anew, and so finds new replicas.
  std::chrono::milliseconds max_connection_age = std::chrono::minutes(5);
};

class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Start(
      const ServerOptions& options);

  // Drains: takes no new calls, and finishes those under way.
  virtual ~Server() = default;

  // HOST:PORT, with the port that was picked.
  virtual std::string address() const = 0;
  virtual std::string metrics_address() const = 0;
  virtual std::string probe_address() const = 0;
  // Through no port. Must not be used once the server is gone.
  virtual std::shared_ptr<Connection> ConnectInProcess(
      const ClientOptions& options) = 0;
};

}  // namespace nines
