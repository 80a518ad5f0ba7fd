// A service's interchangeable servers, and which of them a call should try.
// Safe for any number of threads, and no function waits for the network.
#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "nines/options.h"
#include "sdk/replica.h"
#include "sdk/resolver.h"

namespace nines::internal {

class Replicas {
 public:
  // "host:port", or several with commas between them.
  Replicas(const std::string& addresses, const ClientOptions& options,
           const absl::StatusOr<Dialing>& dialing);
  Replicas(std::shared_ptr<grpc::Channel> channel,
           const ClientOptions& options);

  // What was wrong with the options. Every call fails with it.
  const absl::Status& status() const { return status_; }
  // Adds the token, if there is one.
  void Sign(grpc::ClientContext& context) const;

  struct Wish {
    // Not these.
    std::vector<std::shared_ptr<Replica>> tried;
    // It can wait for a health check or a lookup.
    bool patient = true;
    // It has failed before, so the addresses may be out of date.
    bool failing = false;
    // One that serves had no room. That passes sooner than what ails the
    // others.
    bool only_serving = false;
  };
  struct Choice {
    // Null if there is none left to try, or none yet.
    std::shared_ptr<Replica> replica{};
    // None yet; ask again.
    bool pending = false;
    // Some that serve no longer were left out.
    bool skipped = false;
    // Why a name has no addresses, if one has none.
    absl::Status unresolved{};
  };
  // The healthiest, and among those each in turn.
  Choice Pick(const Wish& wish);

 private:
  // One of the caller's addresses.
  struct Entry {
    Target target;
    bool needs_lookups = false;
    std::vector<std::shared_ptr<Replica>> replicas{};
    std::future<Resolution> lookup{};
    // The addresses, or those to come, are no older.
    Clock::time_point asked = Clock::time_point::min();
    absl::Status failure{};
  };

  absl::Status Open(const std::string& addresses, const ClientOptions& options);
  absl::Status SetToken(const std::string& token);
  void SetIps(size_t entry, std::vector<std::string> ips);
  void Refresh(size_t entry, bool failing);

  std::shared_ptr<const Dialing> dialing_;
  std::string authorization_;
  std::shared_ptr<grpc::CallCredentials> token_for_tls_only_;
  absl::Status status_;
  std::mutex mutex_;
  std::vector<Entry> entries_;
  size_t turn_ = 0;
};

}  // namespace nines::internal
