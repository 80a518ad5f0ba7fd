#include "sdk/attempts.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/descriptor.pb.h"
#include "nines/errors.h"
#include "nines/v1/service.pb.h"
#include "sdk/random_id.h"
#include "sdk/resume.h"

namespace nines::internal {
namespace {

using std::chrono::milliseconds;

constexpr size_t kMaxKeyBytes = 128;
// A smaller request passes within a ping's timeout even at 32 kbit/s.
constexpr size_t kUploadBytes = 32 << 10;
// The longest wait for health checks and lookups, while there is some replica
// to try. A call with a near deadline gives them a quarter of its time.
constexpr milliseconds kPatience{1000};
// A watch that was open so long had reached a server that worked.
constexpr milliseconds kEstablished{1000};
// So many attempts that cross a GOAWAY do not count.
constexpr int kFreeGoaways = 2;

Clock::time_point DeadlineOf(std::optional<milliseconds> timeout) {
  // Beyond a century, the sum could overflow.
  return timeout && *timeout < std::chrono::years(100)
             ? Clock::now() + std::max(*timeout, milliseconds(0))
             : Clock::time_point::max();
}

// gRPC aborts on metadata that is not.
bool IsPrintable(const std::string& text) {
  return std::ranges::all_of(text, absl::ascii_isgraph);
}

// If so, a repetition finds a newer revision and changes nothing.
bool NamesRevision(const google::protobuf::Message& request) {
  const google::protobuf::FieldDescriptor* field =
      request.GetDescriptor()->FindFieldByName("expected_revision");
  return field != nullptr && request.GetReflection()->HasField(request, field);
}

// gRPC has no code for that. If its words change, the SDK only grows more
// careful than it need be.
bool NeverConnected(const absl::Status& status) {
  return absl::IsUnavailable(status) &&
         (absl::StartsWith(status.message(), "failed to connect to all") ||
          absl::StartsWith(status.message(), "connections to all backends"));
}

bool WasRefused(const absl::Status& status) {
  const v1::ErrorReason reason = ReasonOf(status);
  return reason == v1::ERROR_REASON_OVERLOADED ||
         reason == v1::ERROR_REASON_SHUTTING_DOWN ||
         reason == v1::ERROR_REASON_STORE_TOO_NEW;
}

// Which error a call that fails everywhere should give. From least to most: an
// IPv6 address, often unused, cannot be reached; a server is away or stopping;
// it is misconfigured or out of date; it works, but cannot serve the call now.
int Telling(const absl::Status& status) {
  if (status.ok()) return 0;
  const v1::ErrorReason reason = ReasonOf(status);
  if (reason == v1::ERROR_REASON_UNSPECIFIED && absl::IsUnavailable(status))
    return absl::StrContains(status.message(), "ipv6:") ? 1 : 2;
  if (reason == v1::ERROR_REASON_SHUTTING_DOWN) return 2;
  return absl::IsUnavailable(status) || absl::IsResourceExhausted(status) ? 4
                                                                          : 3;
}

// In gRPC's words.
absl::Status TimedOut() {
  return absl::DeadlineExceededError("Deadline Exceeded");
}

absl::Status WithNote(const absl::Status& status, absl::string_view note) {
  return MakeStatus(status.code(), ReasonOf(status),
                    absl::StrCat(status.message(), "; ", note));
}

}  // namespace

Rpc::Rpc(const std::string& name) {
  using google::protobuf::MethodOptions;
  // Naming a type of service.proto makes the linker keep that file's
  // descriptor.
  const google::protobuf::ServiceDescriptor& service =
      *v1::ServerInfo::descriptor()->file()->service(0);
  const google::protobuf::MethodDescriptor& method =
      *service.FindMethodByName(name);
  path = absl::StrCat("/", service.full_name(), "/", name);
  const auto level = method.options().idempotency_level();
  changes = level != MethodOptions::NO_SIDE_EFFECTS;
  repeatable = level != MethodOptions::IDEMPOTENCY_UNKNOWN;
  streams = method.server_streaming();
  watches = name.starts_with("Watch");
}

Attempts::Attempts(const Rpc& rpc, const google::protobuf::Message& request,
                   std::shared_ptr<Replicas> replicas,
                   const ClientOptions& client, const CallOptions& options)
    : rpc_(rpc),
      replicas_(std::move(replicas)),
      retry_(client.retry),
      stop_(options.stop),
      request_id_(IsPrintable(options.request_id) ? options.request_id : ""),
      deadline_(DeadlineOf(rpc.streams
                               ? options.timeout
                               : options.timeout.value_or(client.timeout))),
      key_(options.idempotency_key),
      invalid_(replicas_->status()) {
  if (key_.size() > kMaxKeyBytes || !IsPrintable(key_))
    invalid_.Update(MakeStatus(
        absl::StatusCode::kInvalidArgument, v1::ERROR_REASON_INVALID_REQUEST,
        absl::StrCat("an idempotency key is up to ", kMaxKeyBytes,
                     " ASCII characters without spaces")));
  if (request.ByteSizeLong() > INT32_MAX)
    invalid_.Update(MakeStatus(absl::StatusCode::kInvalidArgument,
                               v1::ERROR_REASON_LIMIT_EXCEEDED,
                               "the request is larger than 2 GiB"));
  if (!invalid_.ok()) return;
  request_ = ToBytes(request);
  if (rpc.changes && key_.empty()) key_ = RandomId();
  needs_key_ = !rpc.repeatable && !NamesRevision(request);
  if (needs_key_) question_ = HealthRequest(kIdempotencyKey);
  StartRound(Clock::now());
}

Attempts::Step Attempts::Next() {
  if (!invalid_.ok()) return invalid_;
  if (exchange_) {
    if (std::optional<absl::Status> end = Conclude()) return *std::move(end);
    EndExchange();
  }
  if (stop_.stop_requested())
    return Explained(absl::CancelledError("the call was cancelled"));
  const Clock::time_point now = Clock::now();
  if (now >= deadline_) return Explained(TimedOut());
  if (replica_ != nullptr) return Begin();
  if (now < round_start_) return round_start_;
  wish_.patient = now < patient_until_;
  const Replicas::Choice choice = replicas_->Pick(wish_);
  if (choice.pending) {
    Remember(choice.unresolved);
    return Soon(round_start_);
  }
  if (choice.replica == nullptr) return EndRound(choice);
  // A name that was slow to resolve is no part of this call's story.
  if (!wish_.failing && goaways_ == 0) error_ = absl::OkStatus();
  replica_ = choice.replica;
  keeps_keys_.reset();
  return Begin();
}

Exchange* Attempts::Begin() {
  sent_ = Clock::now();
  if (needs_key_ && !keeps_keys_) {
    exchange_.emplace(replica_->channel(), HealthMethod(), question_,
                      deadline_);
  } else {
    if (request_.Length() > kUploadBytes) uplink_ = replica_->EnterUplink();
    exchange_.emplace(uplink_ ? uplink_->channel() : replica_->channel(),
                      rpc_.path, request_, deadline_);
    if (uplink_) exchange_->CancelOn(uplink_->silent());
    grpc::ClientContext& context = exchange_->context();
    replicas_->Sign(context);
    if (!request_id_.empty()) context.AddMetadata(kRequestIdKey, request_id_);
    if (rpc_.changes) context.AddMetadata(kIdempotencyKey, key_);
  }
  exchange_->CancelOn(stop_);
  return &*exchange_;
}

void Attempts::EndExchange() {
  exchange_.reset();
  if (uplink_) std::exchange(uplink_, nullptr)->Leave();
}

std::optional<absl::Status> Attempts::Conclude() {
  absl::Status status = exchange_->status();
  const bool unexplained = ReasonOf(status) == v1::ERROR_REASON_UNSPECIFIED;
  // So ends a call that meets a server's shutdown, or loses its connection.
  if (unexplained && !stop_.stop_requested() &&
      (absl::IsCancelled(status) ||
       (absl::IsUnknown(status) &&
        absl::StartsWith(status.message(), "Stream removed")))) {
    if (Clock::now() >= deadline_) return Explained(TimedOut());
    status = absl::UnavailableError(
        uplink_ && uplink_->silent().stop_requested()
            ? "the server does not answer"
            : "the server dropped the call, as when it stops");
  }
  if (unexplained && absl::StrContains(status.message(), "security level"))
    return absl::InvalidArgumentError(
        "the environment names a proxy, so on a channel of your own a token is "
        "sent only over TLS");
  const bool asking = needs_key_ && !keeps_keys_;
  const bool interrupted =
      absl::IsCancelled(status) || absl::IsDeadlineExceeded(status);
  if (asking && !MayPass(status) && !interrupted) {
    keeps_keys_ = status.ok();
    if (*keeps_keys_ || !in_doubt_) return std::nullopt;
    // It would not know the repetition.
    failures_.push_back({replica_, error_, Clock::now()});
    wish_.tried.push_back(std::exchange(replica_, nullptr));
    return std::nullopt;
  }
  if (status.ok()) return status;
  if (!MayPass(status)) return Explained(status);
  const bool unconnected = unexplained && NeverConnected(status);
  if (!asking && !unconnected && !WasRefused(status)) {
    in_doubt_ = rpc_.changes;
    if (needs_key_ && !*keeps_keys_)
      return WithNote(status,
                      "the change may have been made, and this server is too "
                      "old to repeat it safely");
  }
  // A connection that has reached its age says nothing of its server. gRPC
  // repeats most calls that cross the GOAWAY, but not all.
  if (unexplained && !begun_ && absl::StartsWith(status.message(), "GOAWAY") &&
      ++goaways_ <= kFreeGoaways) {
    replica_ = nullptr;
    Remember(status);
    return std::nullopt;
  }
  return NoteFailure(status, unconnected);
}

std::optional<absl::Status> Attempts::NoteFailure(const absl::Status& status,
                                                  bool unconnected) {
  const v1::ErrorReason reason = ReasonOf(status);
  const bool gone = reason == v1::ERROR_REASON_UNSPECIFIED ||
                    reason == v1::ERROR_REASON_SHUTTING_DOWN;
  bool redialed = false;
  if (reason == v1::ERROR_REASON_OVERLOADED) {
    wish_.only_serving = true;
  } else {
    redialed =
        replica_->Demote(gone ? Health::kUnreachable : Health::kNotServing,
                         exchange_->channel());
  }
  if (begun_) return Explained(status);
  const Clock::time_point now = Clock::now();
  // A watch may be quiet for days, and meet any number of restarts.
  if (rpc_.watches && gone && !unconnected && now - sent_ > kEstablished) {
    round_ = 0;
    error_ = absl::OkStatus();
    failures_.clear();
    wish_ = {};
    StartRound(now);
  }
  Remember(status);
  const bool lasting =
      reason == v1::ERROR_REASON_STORE_TOO_NEW && (!redialed || round_ > 0);
  failures_.push_back({replica_, status, now, unconnected, lasting});
  wish_.failing = true;
  wish_.tried.push_back(std::exchange(replica_, nullptr));
  return std::nullopt;
}

Attempts::Step Attempts::EndRound(const Replicas::Choice& choice) {
  const std::optional<bool> hopeless = Hopeless();
  if (!choice.unresolved.ok()) {
    Remember(choice.unresolved);
  } else if (!choice.skipped) {
    if (!hopeless) return Soon(failures_.back().when);
    if (*hopeless) {
      const auto first = std::ranges::find(failures_, true, &Failure::lasting);
      return Explained(first->status);
    }
  }
  if (++round_ >= retry_.max_attempts) return Explained(error_);
  thread_local std::minstd_rand random(std::random_device{}());
  using Seconds = std::chrono::duration<double>;
  const Seconds wait =
      std::min<Seconds>(
          std::max(retry_.longest_wait,
                   round_ == 1 ? retry_.first_wait : milliseconds(0)),
          retry_.first_wait * std::exp2(std::min(round_ - 1, 60))) *
      std::uniform_real_distribution(0.5, 1.0)(random);
  const Clock::time_point now = Clock::now();
  if (wait >= deadline_ - now) return Explained(error_);
  failures_.clear();
  wish_ = {.tried = {}, .failing = true};
  StartRound(now + std::chrono::duration_cast<Clock::duration>(wait));
  return round_start_;
}

std::optional<bool> Attempts::Hopeless() {
  bool known = true;
  for (Failure& failure : failures_) {
    if (!failure.unconnected || failure.lasting) continue;
    const std::optional<absl::Status> found =
        failure.replica->Diagnosis(failure.when, failure.status);
    known &= found.has_value();
    if (!found || found->ok() || absl::IsUnavailable(*found)) continue;
    failure.lasting = true;
    Remember(failure.status = *found);
  }
  // A name often has addresses of both IPv4 and IPv6, as localhost does, and
  // servers on only one of them.
  const auto in_unused_family = [&](const Failure& absent) {
    bool in_other = false;
    for (const Failure& other : failures_) {
      if (!other.lasting || other.replica->entry() != absent.replica->entry())
        continue;
      if (absl::StrContains(other.replica->ip(), ':') ==
          absl::StrContains(absent.replica->ip(), ':'))
        return false;
      in_other = true;
    }
    return in_other;
  };
  for (const Failure& failure : failures_) {
    if (!failure.lasting && !failure.unconnected) return false;
  }
  if (!known) return std::nullopt;
  return !failures_.empty() &&
         std::ranges::all_of(failures_, [&](const Failure& failure) {
           return failure.lasting || in_unused_family(failure);
         });
}

void Attempts::Remember(const absl::Status& status) {
  if (Telling(status) >= Telling(error_)) error_ = status;
}

absl::Status Attempts::Explained(const absl::Status& status) const {
  absl::Status whole = status;
  if (absl::IsDeadlineExceeded(status) && !error_.ok())
    whole = WithNote(whole, absl::StrCat("before that: ", error_.message()));
  if (in_doubt_ && (!rpc_.repeatable || !MayPass(status)))
    whole = WithNote(
        whole, "an attempt whose answer was lost may have made the change");
  return whole;
}

// What a call waits for takes from a fraction of a millisecond to seconds, so
// it asks the less often the longer it has waited.
Clock::time_point Attempts::Soon(Clock::time_point since) const {
  const Clock::time_point now = Clock::now();
  return std::min(deadline_,
                  now + std::clamp<Clock::duration>(
                            (now - since) / 4, std::chrono::microseconds(200),
                            milliseconds(20)));
}

void Attempts::StartRound(Clock::time_point when) {
  round_start_ = when;
  patient_until_ =
      when + std::min<Clock::duration>(kPatience, (deadline_ - when) / 4);
}

}  // namespace nines::internal
