// Kills a server of our own, on loopback, at random moments while callers book
// and release, and checks its store after each restart.
#pragma once

#include <cstdint>

namespace nines::test {

struct DrillReport {
  int booked = 0;  // Acknowledged.
  int released = 0;
  int refused = 0;  // For want of capacity.
  // Each must be zero.
  int lost = 0;
  int resurrected = 0;
  int overbooked = 0;
};

DrillReport RunKillDrill(int kills, uint64_t seed);

}  // namespace nines::test
