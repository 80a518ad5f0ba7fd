#include "sdk/replica.h"

namespace nines::internal {
namespace {

// A server looks at its store as often. A check has as long to be answered.
constexpr std::chrono::seconds kCheckInterval{1};
// How long a diagnosis stands, for all the calls that fail meanwhile. A server
// that is away may be back at any moment; a fault takes a person to mend.
constexpr std::chrono::milliseconds kAbsenceStands{50};
constexpr std::chrono::seconds kFaultStands{1};

bool IsFault(const absl::Status& diagnosis) {
  return !diagnosis.ok() && !absl::IsUnavailable(diagnosis);
}

}  // namespace

Replica::Replica(Dialer dialer, size_t entry)
    : dialer_(std::move(dialer)), entry_(entry), channel_(dialer_->Dial()) {}

Replica::Replica(std::shared_ptr<grpc::Channel> channel)
    : channel_(std::move(channel)) {}

std::shared_ptr<grpc::Channel> Replica::channel() const {
  const std::lock_guard lock(mutex_);
  return channel_;
}

std::shared_ptr<Uplink> Replica::EnterUplink() {
  const std::lock_guard lock(mutex_);
  if (dialer_ && (uplink_ == nullptr || !uplink_->Enter()))
    uplink_ = std::make_shared<Uplink>(*dialer_);
  return uplink_;
}

Replica::Standing Replica::standing() {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (checked_ < now - kCheckInterval) StartLook(&Replica::Check);
  return {health_, checked_ > now - 2 * kCheckInterval};
}

bool Replica::Demote(Health health,
                     const std::shared_ptr<grpc::Channel>& used) {
  const std::lock_guard lock(mutex_);
  health_ = health;
  checked_ = Clock::now();
  if (health == Health::kNotServing) {
    if (dialer_ && redialed_ < checked_ - kCheckInterval) Redial();
  } else if (uplink_ != nullptr && used == uplink_->channel()) {
    uplink_ = nullptr;
  }
  return used != channel_ && (uplink_ == nullptr || used != uplink_->channel());
}

std::optional<absl::Status> Replica::Diagnosis(Clock::time_point when,
                                               const absl::Status& error) {
  if (ip().empty()) return FaultIn(std::string(error.message()));
  const std::lock_guard lock(mutex_);
  if (diagnosed_ > when - (IsFault(diagnosis_) ? kFaultStands : kAbsenceStands))
    return diagnosis_;
  StartLook(&Replica::Diagnose);
  if (mute_) return diagnosis_;
  return std::nullopt;
}

void Replica::StartLook(void (Replica::*look)(const std::stop_token&)) {
  if (looking_) return;
  look_ = std::jthread([this, look](const std::stop_token& stop) {
    (this->*look)(stop);
    const std::lock_guard lock(mutex_);
    looking_ = false;
  });
  looking_ = true;
}

void Replica::Redial() {
  channel_ = dialer_->Dial();
  uplink_ = nullptr;
  redialed_ = Clock::now();
}

void Replica::Check(const std::stop_token& stop) {
  std::shared_ptr<grpc::Channel> asked = channel();
  // A channel that has failed would only repeat its last error.
  const bool failed = asked->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE;
  if (failed) asked = dialer_->Dial();
  const Health health = CheckHealth(asked, kCheckInterval, stop);
  const std::lock_guard lock(mutex_);
  health_ = health;
  checked_ = Clock::now();
  if (failed && health >= Health::kNotServing) channel_ = asked;
}

// A fault is reported only if gRPC still fails on a new connection, and a
// second handshake ends as the first. So neither a server that stops in the
// middle of one, nor a rule in which OpenSSL and gRPC differ, passes for one.
void Replica::Diagnose(const std::stop_token& stop) {
  const Clock::time_point start = Clock::now();
  absl::Status found = dialer_->Diagnose(stop);
  std::shared_ptr<grpc::Channel> fresh;
  Health health = Health::kUnreachable;
  if (!absl::IsUnavailable(found)) {
    fresh = dialer_->Dial();
    health = CheckHealth(fresh, kCheckInterval, stop);
    if (IsFault(found) &&
        (health != Health::kUnreachable || dialer_->Diagnose(stop) != found))
      found = absl::OkStatus();
  }
  const std::lock_guard lock(mutex_);
  diagnosis_ = found;
  diagnosed_ = Clock::now();
  mute_ = absl::IsUnavailable(found) && diagnosed_ - start > kCheckInterval;
  if (health < Health::kNotServing) return;
  // It is back, and the old channel may be waiting to reconnect.
  channel_ = fresh;
  health_ = health;
  checked_ = diagnosed_;
}

}  // namespace nines::internal
