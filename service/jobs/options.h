// How many jobs a server takes, and how they share its processors.
#pragma once

namespace nines {

struct JobOptions {
  // Several at once, so that a plan of seconds need not wait for a spine of
  // hours.
  int max_running = 4;
  int max_queued = 100;
  // Whether jobs get only the processor time that everything else leaves.
  bool yielding = true;
};

}  // namespace nines
