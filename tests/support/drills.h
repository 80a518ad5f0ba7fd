// Kills servers of our own, on loopback, while callers book and release.
#pragma once

#include <cstdint>

#include "tests/support/booking_load.h"

namespace nines::test {

// A spine and a plan, on the backbone when that is stored as "large".
v1::Topology DrillBackbone(Random& random);
std::vector<v1::JobSpec> DrillJobs();
// Whether one of them ends done, with its whole result, and with one final
// event for its watcher.
bool FinishesOnce(const JobHandle& handle);

// One server, at random moments. Its store is checked after each restart.
DrillReport RunKillDrill(int kills, uint64_t seed);

struct ReplicaReport {
  DrillReport bookings;
  int jobs = 0;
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
