// How many jobs a server takes, and how they share its processors.
#pragma once

#include <chrono>
#include <cstdint>

namespace nines {

// The cores that this process may use.
int AvailableCores();

struct JobOptions {
  // Several at once, so that a plan of seconds need not wait for a spine of
  // hours.
  int max_running = 4;
  int max_queued = 100;
  // Whether jobs get only the processor time that everything else leaves.
  bool yielding = true;
  // For the running jobs together, as estimated.
  int64_t max_bytes = int64_t{4} << 30;
  // How long a server that has gone silent keeps its work.
  std::chrono::milliseconds lease = std::chrono::seconds(10);
};

}  // namespace nines
