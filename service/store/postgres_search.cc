#include "service/store/postgres_search.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/store/patience.h"

namespace nines {
namespace {

// Ample for a connection across a continent.
constexpr std::chrono::milliseconds kHeadStart(500);
// The longest that calls go on failing once the store is back. Each try of a
// standby costs it a new process.
constexpr std::chrono::milliseconds kRetryPause(200);

absl::Status FailureAt(const PostgresHost& host, const absl::Status& status) {
  return absl::Status(status.code(), host.Label() + ": " + CauseOf(status));
}

// One error of several, which is the address's fault only if all are.
absl::Status JoinFailures(const std::vector<absl::Status>& failures) {
  std::string causes;
  for (const absl::Status& failure : failures)
    absl::StrAppend(&causes, causes.empty() ? "" : "; ", failure.message());
  return std::ranges::all_of(failures, absl::IsInvalidArgument)
             ? BadRequest(causes)
             : absl::UnavailableError(causes);
}

}  // namespace

HostSearch::HostSearch(const PostgresAddress& address,
                       std::vector<PostgresHost> hosts, StoreUse use)
    : address_(address),
      hosts_(std::move(hosts)),
      use_(use),
      failures_(hosts_.size()) {
  for (size_t i = 0; i < hosts_.size(); ++i)
    threads_.emplace_back([this, i] { Pursue(i); });
}

bool HostSearch::AllFailedBefore(size_t index) const {
  return std::none_of(failures_.begin(),
                      failures_.begin() + static_cast<ptrdiff_t>(index),
                      std::mem_fn(&absl::Status::ok));
}

void HostSearch::Pursue(size_t index) {
  const WithPatience patience({.stop = ended_.get_token()});
  std::unique_lock lock(mutex_);
  WaitPatiently(
      changed_, lock, [&] { return AllFailedBefore(index); },
      Clock::now() + static_cast<int>(index) * kHeadStart);
  lock.unlock();
  for (; !ended_.stop_requested(); Pause(kRetryPause, ended_.get_token())) {
    absl::Status failure = Try(hosts_[index]);
    const std::lock_guard noting(mutex_);
    failures_[index] = std::move(failure);
    changed_.notify_all();
  }
}

absl::Status HostSearch::Try(const PostgresHost& listed) {
  const absl::StatusOr<std::vector<PostgresHost>> all = listed.Resolve();
  if (!all.ok()) return FailureAt(listed, all.status());
  std::vector<absl::Status> failures(all->size());
  {
    std::vector<std::jthread> tries;
    tries.reserve(all->size());
    for (size_t i = 0; i < all->size(); ++i) {
      tries.emplace_back([&, i] {
        failures[i] = FailureAt((*all)[i], TryOne(listed, (*all)[i]));
      });
    }
  }
  return JoinFailures(failures);
}

absl::Status HostSearch::TryOne(const PostgresHost& listed,
                                const PostgresHost& resolved) {
  const WithPatience patience({.stop = ended_.get_token()});
  NINES_ASSIGN_OR_RETURN(std::unique_ptr<PostgresSession> session,
                         PostgresSession::Open(address_.On(resolved)));
  if (use_ == StoreUse::kWrite && session->read_only())
    return StoreUnusable("it is read-only");
  {
    const std::lock_guard lock(mutex_);
    if (!found_) found_ = {listed, resolved, std::move(session)};
    changed_.notify_all();
  }
  ended_.request_stop();
  return absl::OkStatus();
}

absl::StatusOr<HostSearch::Found> HostSearch::Outcome() {
  if (found_) return *std::move(found_);
  std::vector<absl::Status> failures = failures_;
  for (size_t i = 0; i < hosts_.size(); ++i) {
    if (failures[i].ok()) failures[i] = FailureAt(hosts_[i], StoreIsSilent());
  }
  const absl::Status all = JoinFailures(failures);
  return absl::IsInvalidArgument(all) ? all : StoreUnusable(CauseOf(all));
}

absl::StatusOr<HostSearch::Found> HostSearch::AwaitVerdict(
    Clock::time_point until) {
  std::unique_lock lock(mutex_);
  WaitPatiently(
      changed_, lock,
      [&] { return found_.has_value() || AllFailedBefore(hosts_.size()); },
      until);
  return Outcome();
}

absl::StatusOr<HostSearch::Found> HostSearch::AwaitHost(
    Clock::time_point until) {
  std::unique_lock lock(mutex_);
  WaitPatiently(
      changed_, lock, [&] { return found_.has_value(); }, until);
  return Outcome();
}

}  // namespace nines
