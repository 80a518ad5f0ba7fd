#include "service/server/dispatch/dispatcher.h"

#include <algorithm>
#include <new>
#include <utility>

#include "absl/strings/ascii.h"
#include "google/protobuf/arena.h"
#include "service/base/log.h"
#include "service/base/metrics.h"
#include "service/base/status.h"
#include "service/store/audit.h"
#include "service/store/patience.h"
#include "service/store/readers_gate.h"

namespace nines {
namespace {

constexpr size_t kMaxRequestIdBytes = 128;
// A small request follows its header sooner than this.
constexpr std::chrono::milliseconds kQuickArrival(100);
// However little the memory, one call that sends nothing must not take it all.
constexpr int64_t kFewestUploads = 4;
// Large blocks go back to the system when they are freed, where small ones
// would stay with each worker that has once parsed a large request.
constexpr size_t kLargestArenaBlock = 1 << 20;

// Somewhat before the caller's, so that the best answer so far still arrives.
Clock::time_point SearchDeadline(Clock::time_point deadline) {
  using std::chrono::milliseconds;
  if (deadline == Clock::time_point::max()) return deadline;
  return deadline - std::clamp<Clock::duration>((deadline - Clock::now()) / 5,
                                                milliseconds(2),
                                                milliseconds(200));
}

// Between that and the caller's: a booking has time for its commit, and the
// caller still hears that the store does not answer.
Clock::time_point StoreDeadline(Clock::time_point deadline) {
  if (deadline == Clock::time_point::max()) return deadline;
  return deadline - (deadline - SearchDeadline(deadline)) / 4;
}

std::string RequestId(const std::string& id) {
  if (!id.empty() && id.size() <= kMaxRequestIdBytes &&
      std::ranges::all_of(id, absl::ascii_isgraph))
    return id;
  return absl::StrCat(absl::Hex(RandomToken(), absl::kZeroPad16));
}

// Successful reads are many, and say little.
LogLevel LevelFor(const CallKind& kind, const absl::Status& status) {
  if (status.ok())
    return kind.role == Role::kRead ? LogLevel::kDebug : LogLevel::kInfo;
  if (absl::IsInternal(status) || absl::IsDataLoss(status))
    return LogLevel::kError;
  return absl::IsUnavailable(status) || absl::IsResourceExhausted(status) ||
                 absl::IsUnauthenticated(status) ||
                 absl::IsPermissionDenied(status)
             ? LogLevel::kWarning
             : LogLevel::kInfo;
}

absl::Status Overloaded(const CallKind& kind) {
  return Error(v1::ERROR_REASON_OVERLOADED, "the server has too many ",
               kind.streams ? "streams" : "calls",
               " under way; try again later");
}

}  // namespace

// One call, from its arrival to its end.
struct Dispatcher::Visit {
  const CallKind& kind;
  std::shared_ptr<Exchange> exchange;
  Call call;
  Clock::time_point store_deadline;
  Actor actor;
  // When its header came, and then when its request did.
  Clock::time_point start = Clock::now();
  Credentials credentials{};
  // Whose share it counts against.
  std::string caller{};
  std::unique_ptr<RequestMemory::Claim> claim{};
  std::unique_ptr<google::protobuf::Message> response{};
};

void Dispatcher::Dispatch(const CallKind& kind, CallHeader header,
                          std::shared_ptr<Exchange> exchange) {
  const auto visit = std::make_shared<Visit>(
      Visit{kind,
            std::move(exchange),
            {backend_,
             {std::move(header.cancelled), SearchDeadline(header.deadline)},
             draining_.get_token()},
            StoreDeadline(header.deadline),
            {}});
  Actor& actor = visit->actor;
  actor.request_id = RequestId(header.request_id);
  actor.idempotency_key = std::move(header.idempotency_key);
  actor.peer = std::move(header.peer);
  if (!access_.open()) visit->credentials = visit->exchange->credentials();
  if (const absl::Status refusal = Authorize(*visit); !refusal.ok())
    return End(*visit, refusal);
  visit->caller = access_.open() ? actor.peer.substr(0, actor.peer.rfind(':'))
                                 : actor.principal;
  // A caller's reads do not use up the memory for its own bookings.
  visit->claim = std::make_unique<RequestMemory::Claim>(
      memory_, absl::StrCat(static_cast<int>(kind.role), visit->caller));
  std::unique_lock lock(mutex_);
  if (draining_.stop_requested()) {
    lock.unlock();
    return End(*visit, WatchStop::Status());
  }
  const uint64_t number = ++last_number_;
  arriving_.emplace(number, visit);
  lock.unlock();
  visit->exchange->Receive(
      [this, number](std::optional<int64_t> bytes) { Arrive(number, bytes); });
}

void Dispatcher::BeginDrain() {
  draining_.request_stop();
  std::unique_lock lock(mutex_);
  const auto refused = std::exchange(arriving_, {});
  lock.unlock();
  for (const auto& entry : refused) End(*entry.second, WatchStop::Status());
}

void Dispatcher::RefuseLate() {
  admission_.RefuseLate();
  ChargeUploads();
}

absl::Status Dispatcher::Authorize(Visit& visit) const {
  return access_.Check(visit.credentials, visit.kind.role,
                       visit.actor.principal);
}

void Dispatcher::Arrive(uint64_t number, std::optional<int64_t> bytes) {
  std::unique_lock lock(mutex_);
  auto entry = arriving_.extract(number);
  lock.unlock();
  if (entry.empty()) return;
  const VisitPtr visit = std::move(entry.mapped());
  if (!bytes) {
    // The caller has gone, or the transport has refused the request already.
    return visit->exchange->Finish(BadRequest("the call has no request"),
                                   visit->actor.request_id, nullptr);
  }
  visit->start = Clock::now();
  if (const absl::Status room = visit->claim->Resize(*bytes); !room.ok())
    return End(*visit, room);
  admission_.Submit(visit->kind, visit->caller, [this, visit](bool admitted) {
    End(*visit, admitted ? Run(*visit) : Overloaded(visit->kind));
  });
}

// A transport may not know how much of a request has come. To set aside the
// most for each would let idle calls use up the memory, and make small ones
// wait. So only when memory may be short, and only for those that are slow to
// arrive, is the most claimed. What goes uncounted is no more than the network
// brings between two checks.
void Dispatcher::ChargeUploads() {
  std::vector<std::pair<VisitPtr, absl::Status>> refused;
  std::unique_lock lock(mutex_);
  if (arriving_.empty()) return;
  for (const auto& entry : arriving_) entry.second->claim->Release();
  if (!memory_.MayBeExceeded()) return;
  const int64_t most =
      std::min(limits_.max_request_bytes, memory_.most() / kFewestUploads);
  const Clock::time_point slow = Clock::now() - kQuickArrival;
  for (auto entry = arriving_.begin();
       entry != arriving_.end() && entry->second->start < slow;) {
    absl::Status room = entry->second->claim->Resize(most);
    const auto checked = entry++;
    if (room.ok()) continue;
    refused.emplace_back(checked->second, std::move(room));
    arriving_.erase(checked);
  }
  lock.unlock();
  for (const auto& [visit, refusal] : refused) End(*visit, refusal);
}

absl::Status Dispatcher::Run(Visit& visit) try {
  const CallKind& kind = visit.kind;
  const Control& control = visit.call.control;
  if (control.stop.stop_requested()) return absl::CancelledError();
  // The caller may have lost its role during a long upload.
  NINES_RETURN_IF_ERROR(Authorize(visit));
  google::protobuf::ArenaOptions blocks;
  blocks.max_block_size = kLargestArenaBlock;
  google::protobuf::Arena arena(blocks);
  google::protobuf::Message& request = *kind.request->New(&arena);
  NINES_RETURN_IF_ERROR(
      visit.exchange->Parse(request, *visit.claim, memory_.most()));
  if (!kind.streams) visit.response.reset(kind.response->New());

  const ActingAs acting(visit.actor);
  const WithPatience patience({visit.store_deadline, control.stop});
  const AsReader reader(kind.role == Role::kRead);
  SearchPolicy::Turn turn;
  if (kind.streams && kind.role == Role::kRead) {
    turn = [&](const std::function<void()>& search) {
      admission_.InTurn(visit.caller, control, search);
    };
  }
  const SearchPolicy policy(limits_.searches, std::move(turn));
  absl::Status revoked;
  // A new policy may take the role away while a stream runs.
  const auto write = [&](const google::protobuf::Message& message) {
    return (revoked = Authorize(visit)).ok() && visit.exchange->Write(message);
  };
  absl::Status status = kind.handle(
      {request, visit.response.get(), std::cref(write)}, visit.call);
  return revoked.ok() ? status : revoked;
} catch (const std::bad_alloc&) {
  return Error(v1::ERROR_REASON_OVERLOADED,
               "the server ran out of memory for this call");
}

void Dispatcher::End(Visit& visit, const absl::Status& status) const {
  // Before the caller can send its next request.
  visit.claim.reset();
  const double seconds = SecondsSince(visit.start);
  backend_.metrics.CountCall(visit.kind.name, status.code(), seconds);
  if (const LogLevel level = LevelFor(visit.kind, status); Logs(level)) {
    LogFields fields = {{"request_id", visit.actor.request_id},
                        {"call", visit.kind.name},
                        {"principal", visit.actor.principal},
                        {"peer", visit.actor.peer},
                        {"code", absl::StatusCodeToString(status.code())},
                        {"seconds", seconds}};
    if (!status.ok())
      fields.emplace_back("error", std::string(status.message()));
    Log(level, "a call ends", fields);
  }
  visit.exchange->Finish(status, visit.actor.request_id,
                         status.ok() ? visit.response.get() : nullptr);
}

}  // namespace nines
