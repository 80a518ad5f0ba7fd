// One page over plain HTTP, for callers of whom nothing is known.
//
// A server with a thread for each connection is silenced by as many idle
// connections as it has threads, whatever its timeouts. Here one thread serves
// them all and waits for none. A connection has a fixed time to live, which
// sending slowly does not extend. When there are too many, the oldest makes
// room, so the one that has just come to ask is always heard.
#pragma once

#include <chrono>
#include <functional>
#include <list>
#include <string>
#include <thread>

#include "absl/status/statusor.h"

struct MHD_Daemon;

namespace nines {

struct ServedPage {
  std::string path;
  std::string content_type;
  // Called on the server's thread.
  std::function<std::string()> content;
  // Few beside the 1,024 files that a process may commonly have open.
  size_t max_connections = 128;
  // As long as Prometheus waits for a scrape by default.
  std::chrono::milliseconds lifetime = std::chrono::seconds(10);
};

class PageServer {
 public:
  explicit PageServer(ServedPage page) : page_(std::move(page)) {}
  // Closes every connection, and waits for none.
  ~PageServer();

  // On HOST:PORT. Returns the port. Once only.
  absl::StatusOr<int> Listen(const std::string& address);

 private:
  struct Callbacks;
  struct Guest {
    int socket;
    std::chrono::steady_clock::time_point arrival;
  };

  void DismissGuests();

  const ServedPage page_;
  // Oldest first, without those that have been dismissed.
  std::list<Guest> guests_;
  MHD_Daemon* daemon_ = nullptr;
  std::jthread thread_;
};

}  // namespace nines
