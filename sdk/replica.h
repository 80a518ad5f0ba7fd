// One server: its connections, and what is known of it. Safe for any number of
// threads, and no function waits for the network.
//
// Health is asked for when a call wants to know, and not watched: a watch would
// hold a connection open past the server's GOAWAY, and keep an idle client
// busy.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "absl/status/status.h"
#include "sdk/dialer.h"
#include "sdk/exchange.h"
#include "sdk/uplink.h"

namespace nines::internal {

class Replica {
 public:
  // `entry` is its place in the caller's list, which a name's replicas share.
  Replica(Dialer dialer, size_t entry);
  // The caller's own channel.
  explicit Replica(std::shared_ptr<grpc::Channel> channel);

  size_t entry() const { return entry_; }
  // Empty unless the SDK dials it directly.
  std::string ip() const { return dialer_ ? dialer_->ip() : ""; }
  std::shared_ptr<grpc::Channel> channel() const;
  // The caller has entered it, and must leave it. Null for an own channel.
  std::shared_ptr<Uplink> EnterUplink();

  struct Standing {
    Health health = Health::kUnreachable;
    // If not, a check is under way.
    bool recent = false;
  };
  Standing standing();
  // A call on `used` found it so, which holds until the next check. Returns
  // whether the next call will have another connection: behind a balancer, that
  // may reach another server.
  bool Demote(Health health, const std::shared_ptr<grpc::Channel>& used);

  // Why a call could not connect at `when`, with `error`, as ShakeHands gives
  // it. Nothing while that is being found out; ask again.
  std::optional<absl::Status> Diagnosis(Clock::time_point when,
                                        const absl::Status& error);

 private:
  // Both need the lock.
  void StartLook(void (Replica::*look)(const std::stop_token&));
  void Redial();

  void Check(const std::stop_token& stop);
  void Diagnose(const std::stop_token& stop);

  const std::optional<Dialer> dialer_;
  const size_t entry_ = 0;
  mutable std::mutex mutex_;
  std::shared_ptr<grpc::Channel> channel_;
  std::shared_ptr<Uplink> uplink_;
  Health health_ = Health::kUnreachable;
  absl::Status diagnosis_;
  // The last diagnosis met silence, and no call should wait for the next.
  bool mute_ = false;
  Clock::time_point checked_ = Clock::time_point::min();
  Clock::time_point diagnosed_ = Clock::time_point::min();
  Clock::time_point redialed_ = Clock::time_point::min();
  // A look is a check or a diagnosis. One runs at a time, on a thread that
  // lasts no longer.
  bool looking_ = false;
  std::jthread look_;
};

}  // namespace nines::internal
