// Callers who book and release on the sample topology, stored as "net", and
// remember what they were told.
#pragma once

#include <map>
#include <mutex>
#include <set>
#include <string>

#include "tests/support/messages.h"
#include "tests/support/networks.h"

namespace nines::test {

struct DrillReport {
  int booked = 0;  // Acknowledged.
  int released = 0;
  int refused = 0;  // For want of capacity.
  // Each must be zero.
  int lost = 0;
  int resurrected = 0;
  int overbooked = 0;
  int misrecorded = 0;  // Without just one audit record.
};

class BookingLoad {
 public:
  explicit BookingLoad(uint64_t seed) : random_(seed) {}

  // One call, from any thread. False if it failed.
  bool Step(const Client& client);
  // Each holds the store against what the callers were told, while none calls.
  void Audit(const Client& client);
  void ReadAuditRecords(const Client& client);

  const DrillReport& report() const { return report_; }

 private:
  bool Reserve(const Client& client, std::unique_lock<std::mutex>& lock);
  bool Release(const Client& client, std::unique_lock<std::mutex>& lock);

  const v1::Topology topology_ = SampleTopology();
  std::mutex mutex_;
  Random random_;
  int next_id_ = 0;
  std::map<std::string, std::string> booked_;
  std::set<std::string> released_;
  // Lost, unless an earlier attempt of the same call had released them.
  std::set<std::string> found_gone_;
  DrillReport report_;
};

}  // namespace nines::test
