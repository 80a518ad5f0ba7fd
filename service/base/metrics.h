// What Prometheus scrapes. Safe for any number of threads.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "nines/v1/routing.pb.h"

namespace nines {

struct Gauges {
  bool store_up = false;
  // Of the whole store.
  int64_t jobs_queued = 0;
  int64_t jobs_running = 0;
  size_t calls_waiting = 0;
};

// Counts nothing until it is exposed.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // Serves /metrics on HOST:PORT, and returns the port. Before any other call.
  absl::StatusOr<int> Expose(const std::string& address);

  void CountCall(const std::string& call, absl::StatusCode code,
                 double seconds);
  void CountRoute(const v1::Route& route);
  void Set(const Gauges& gauges);
  // Of "certificate", "client_ca", "policy" or "policy_file".
  void SetReloaded(const std::string& files, bool successful);
  void SetCertificateExpiry(int64_t unix_seconds);
  void SetPrincipals(size_t sound, size_t faulty);

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace nines
