#include "service/server/dispatch/dispatcher.h"

#include <algorithm>
#include <new>

#include "absl/strings/ascii.h"
#include "service/base/log.h"
#include "service/base/status.h"
#include "service/store/audit.h"

namespace nines {
namespace {

constexpr size_t kMaxRequestIdBytes = 128;

class UnaryReactor final : public grpc::ServerUnaryReactor {
 public:
  std::stop_token cancelled() const { return stop_.get_token(); }

 private:
  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override { delete this; }

  std::stop_source stop_;
};

// Somewhat before the caller's, so that the best answer so far still arrives.
Clock::time_point SearchDeadline(const grpc::CallbackServerContext& context) {
  using std::chrono::milliseconds;
  const auto left = context.deadline() - std::chrono::system_clock::now();
  if (left > std::chrono::years(1)) return Clock::time_point::max();
  return Clock::now() + left -
         std::clamp<Clock::duration>(left / 5, milliseconds(2),
                                     milliseconds(200));
}

std::optional<std::string> Metadata(const grpc::CallbackServerContext& context,
                                    const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

std::string RequestId(const grpc::CallbackServerContext& context) {
  std::string id = Metadata(context, kRequestIdKey).value_or("");
  if (!id.empty() && id.size() <= kMaxRequestIdBytes &&
      std::ranges::all_of(id, absl::ascii_isgraph))
    return id;
  return absl::StrCat(absl::Hex(RandomToken(), absl::kZeroPad16));
}

Credentials CredentialsOf(const grpc::CallbackServerContext& context) {
  Credentials credentials = {.authorization =
                                 Metadata(context, "authorization")};
  const auto peer = context.auth_context();
  if (peer == nullptr || !peer->IsPeerAuthenticated()) return credentials;
  for (const char* property :
       {"x509_common_name", "x509_subject_alternative_name"}) {
    for (const grpc::string_ref& name : peer->FindPropertyValues(property))
      credentials.certificate_names.emplace_back(name.data(), name.size());
  }
  return credentials;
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

absl::Status Overloaded(const char* what) {
  return Error(v1::ERROR_REASON_OVERLOADED, "the server has too many ", what,
               " under way; try again later");
}

}  // namespace

// One call, from its arrival to its end.
struct Dispatcher::Visit {
  const CallKind& kind;
  grpc::CallbackServerContext& context;
  Handler handler;
  Finish finish;
  Call call;
  Clock::time_point start = Clock::now();
  Credentials credentials{};
  Actor actor{};
};

grpc::ServerUnaryReactor* Dispatcher::Unary(
    const CallKind& kind, grpc::CallbackServerContext& context,
    Handler handler) {
  auto* reactor = new UnaryReactor;
  Dispatch(calls_, kind, context, reactor->cancelled(), std::move(handler),
           [reactor](const grpc::Status& status) { reactor->Finish(status); });
  return reactor;
}

void Dispatcher::Dispatch(WorkerPool& pool, const CallKind& kind,
                          grpc::CallbackServerContext& context,
                          std::stop_token cancelled, Handler handler,
                          Finish finish) {
  const auto visit = std::make_shared<Visit>(
      Visit{kind,
            context,
            std::move(handler),
            std::move(finish),
            {{std::move(cancelled), SearchDeadline(context)},
             draining_.get_token()}});
  visit->actor.request_id = RequestId(context);
  if (kind.role != Role::kRead) visit->actor.peer = context.peer();
  if (!access_.open()) visit->credentials = CredentialsOf(context);
  if (const absl::Status refusal = Authorize(*visit); !refusal.ok())
    return End(*visit, refusal);
  if (draining_.stop_requested()) return End(*visit, WatchStop::Status());
  const bool admitted = pool.Submit([this, visit, &pool] {
    const bool late =
        &pool == &calls_ && Clock::now() - visit->start > max_wait_;
    End(*visit, late ? Overloaded("calls") : Run(*visit));
  });
  if (!admitted)
    End(*visit, Overloaded(&pool == &calls_ ? "calls" : "streams"));
}

absl::Status Dispatcher::Authorize(Visit& visit) const {
  return access_.Check(visit.credentials, visit.kind.role,
                       visit.actor.principal);
}

absl::Status Dispatcher::Run(Visit& visit) const {
  if (visit.call.control.stop.stop_requested()) return absl::CancelledError();
  const ActingAs acting(visit.actor);
  absl::Status revoked;
  try {
    absl::Status status = visit.handler(
        visit.call, [&] { return (revoked = Authorize(visit)).ok(); });
    return revoked.ok() ? status : revoked;
  } catch (const std::bad_alloc&) {
    return Error(v1::ERROR_REASON_OVERLOADED,
                 "the server ran out of memory for this call");
  }
}

void Dispatcher::End(const Visit& visit, const absl::Status& status) const {
  const double seconds = SecondsSince(visit.start);
  const v1::ErrorReason reason = ReasonOf(status);
  metrics_.CountCall(visit.kind.name, status.code(), seconds);
  if (const LogLevel level = LevelFor(visit.kind, status); Logs(level)) {
    LogFields fields = {{"request_id", visit.actor.request_id},
                        {"call", visit.kind.name},
                        {"principal", visit.actor.principal},
                        {"peer", visit.context.peer()},
                        {"code", absl::StatusCodeToString(status.code())},
                        {"seconds", seconds}};
    if (!status.ok())
      fields.emplace_back("error", std::string(status.message()));
    Log(level, "a call ends", fields);
  }
  visit.context.AddTrailingMetadata(kRequestIdKey, visit.actor.request_id);
  if (reason != v1::ERROR_REASON_UNSPECIFIED)
    visit.context.AddTrailingMetadata(kErrorReasonKey,
                                      v1::ErrorReason_Name(reason));
  visit.finish({static_cast<grpc::StatusCode>(status.code()),
                std::string(status.message())});
}

}  // namespace nines
