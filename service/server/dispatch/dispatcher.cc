#include "service/server/dispatch/dispatcher.h"

#include <algorithm>
#include <new>

#include "absl/strings/ascii.h"
#include "service/base/log.h"
#include "service/base/metrics.h"
#include "service/base/status.h"
#include "service/store/audit.h"
#include "service/store/patience.h"

namespace nines {
namespace {

constexpr size_t kMaxRequestIdBytes = 128;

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
  Caller caller;
  Messages messages;
  Finish finish;
  Call call;
  Clock::time_point store_deadline;
  Clock::time_point start = Clock::now();
  Credentials credentials{};
  Actor actor{};
};

void Dispatcher::Dispatch(const CallKind& kind, Caller caller,
                          Clock::time_point deadline, std::stop_token cancelled,
                          Messages messages, Finish finish) {
  const auto visit = std::make_shared<Visit>(
      Visit{kind,
            std::move(caller),
            std::move(messages),
            std::move(finish),
            {backend_,
             {std::move(cancelled), SearchDeadline(deadline)},
             draining_.get_token()},
            StoreDeadline(deadline)});
  visit->actor.request_id = RequestId(visit->caller.request_id);
  visit->actor.idempotency_key = visit->caller.idempotency_key;
  if (kind.role != Role::kRead) visit->actor.peer = visit->caller.peer();
  if (!access_.open()) visit->credentials = visit->caller.credentials();
  if (const absl::Status refusal = Authorize(*visit); !refusal.ok())
    return End(*visit, refusal);
  if (draining_.stop_requested()) return End(*visit, WatchStop::Status());
  const bool admitted =
      (kind.streams ? streams_ : calls_).Submit([this, visit] {
        const bool late =
            !visit->kind.streams && Clock::now() - visit->start > max_wait_;
        End(*visit, late ? Overloaded(visit->kind) : Run(*visit));
      });
  if (!admitted) End(*visit, Overloaded(kind));
}

absl::Status Dispatcher::Authorize(Visit& visit) const {
  return access_.Check(visit.credentials, visit.kind.role,
                       visit.actor.principal);
}

absl::Status Dispatcher::Run(Visit& visit) const {
  if (visit.call.control.stop.stop_requested()) return absl::CancelledError();
  const ActingAs acting(visit.actor);
  const WithPatience patience({visit.store_deadline, visit.call.control.stop});
  absl::Status revoked;
  // A new policy may take the role away while a stream runs.
  const auto write = [&](const google::protobuf::Message& message) {
    return (revoked = Authorize(visit)).ok() && visit.messages.write(message);
  };
  try {
    absl::Status status = visit.kind.handle(
        {visit.messages.request, visit.messages.response, std::cref(write)},
        visit.call);
    return revoked.ok() ? status : revoked;
  } catch (const std::bad_alloc&) {
    return Error(v1::ERROR_REASON_OVERLOADED,
                 "the server ran out of memory for this call");
  }
}

void Dispatcher::End(const Visit& visit, const absl::Status& status) const {
  const double seconds = SecondsSince(visit.start);
  backend_.metrics.CountCall(visit.kind.name, status.code(), seconds);
  if (const LogLevel level = LevelFor(visit.kind, status); Logs(level)) {
    LogFields fields = {{"request_id", visit.actor.request_id},
                        {"call", visit.kind.name},
                        {"principal", visit.actor.principal},
                        {"peer", visit.caller.peer()},
                        {"code", absl::StatusCodeToString(status.code())},
                        {"seconds", seconds}};
    if (!status.ok())
      fields.emplace_back("error", std::string(status.message()));
    Log(level, "a call ends", fields);
  }
  visit.finish(status, visit.actor.request_id);
}

}  // namespace nines
