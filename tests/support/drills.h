// Kills servers of our own, on loopback, while callers book and release.
#pragma once

#include <cstdint>

#include "tests/support/booking_load.h"

namespace nines::test {

// One server, at random moments. Its store is checked after each restart.
DrillReport RunKillDrill(int kills, uint64_t seed);

struct ReplicaReport {
  DrillReport bookings;
  int jobs = 0;
  // Done, with the whole result, and with one final event for their watcher.
  int jobs_finished_once = 0;
  int parts_taken_over = 0;
  // After the SDK's default retries.
  int failed_calls = 0;
  double longest_call_seconds = 0;
};

// Three replicas run jobs too. One that holds a job is killed, and then
// PostgreSQL is killed and started again. Callers make so many calls before,
// between and after.
ReplicaReport RunReplicaDrill(int calls, uint64_t seed);

}  // namespace nines::test
