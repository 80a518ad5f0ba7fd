#include "service/server/dispatch/admission.h"

#include <condition_variable>
#include <limits>
#include <memory>

#include "absl/cleanup/cleanup.h"
#include "service/jobs/options.h"

namespace nines {
namespace {

// With many workers as their equals, the transport's threads would get too
// little time under overload to read calls and refuse them. Each five steps
// leave a thread a third of the time. Much lower, and a worker that holds a
// lock would keep others waiting.
constexpr int kLowNiceness = 10;
constexpr int kLowestNiceness = 15;
// A caller with more calls at once than this counts as a crowd.
constexpr size_t kFewCalls = 4;
// A reader that is put aside while it holds a lock waits for every search that
// is running, and so does a change that needs the lock. More would add no work.
constexpr size_t kTurnsOfACore = 2;

}  // namespace

Admission::Lane::Lane(const Places& places)
    : calls(places.max_running_calls, places.max_waiting_calls,
            places.max_wait),
      streams(places.max_streams, 0, places.max_wait) {}

Admission::Admission(const Places& places)
    : turns_(std::min<size_t>(places.max_running_calls,
                              kTurnsOfACore * AvailableCores()),
             SIZE_MAX,
             FairShare::Seconds(std::numeric_limits<double>::infinity())),
      lanes_{Lane(places), Lane(places), Lane(places)},
      greetings_(places.max_running_calls, places.max_waiting_calls,
                 places.max_wait),
      workers_{WorkerPool(0), WorkerPool(places.nice ? kLowNiceness : 0),
               WorkerPool(places.nice ? kLowestNiceness : 0)} {}

Admission::~Admission() {
  // A worker of one pool may give a task to another.
  for (WorkerPool& workers : workers_) workers.AwaitIdle();
}

void Admission::Submit(const CallKind& kind, const std::string& caller,
                       const std::function<void(bool)>& task) {
  Lane& lane = lanes_[static_cast<size_t>(kind.role)];
  FairShare& places = kind.streams                   ? lane.streams
                      : kind.name == "GetServerInfo" ? greetings_
                                                     : lane.calls;
  places.Ask(caller, [this, &kind, &places, caller, task](bool granted) {
    if (!granted) return task(false);
    WorkersFor(kind, places.HeldBy(caller))
        .Run([task] { task(true); },
             [&places, caller, start = Clock::now()] {
               places.Leave(caller, Clock::now() - start);
             });
  });
}

WorkerPool& Admission::WorkersFor(const CallKind& kind, size_t held) {
  // Watches mostly sleep, however many they are.
  const bool crowd = held > kFewCalls && !kind.watches;
  return workers_[(kind.role == Role::kRead ? 1 : 0) + (crowd ? 1 : 0)];
}

void Admission::InTurn(const std::string& caller, const Control& control,
                       const std::function<void()>& search) {
  struct Turn {
    std::mutex mutex;
    std::condition_variable_any given;
    bool granted = false;
  };
  // Nothing is refused here, since any number may wait for any time.
  const auto turn = std::make_shared<Turn>();
  const uint64_t ticket = turns_.Ask(caller, [turn](bool /*granted*/) {
    const std::lock_guard lock(turn->mutex);
    turn->granted = true;
    turn->given.notify_one();
  });
  std::unique_lock lock(turn->mutex);
  const bool granted = turn->given.wait_until(
      lock, control.stop, control.deadline, [&] { return turn->granted; });
  lock.unlock();
  if (!granted && turns_.Withdraw(caller, ticket)) return search();
  const absl::Cleanup leave = [&] { turns_.Leave(caller, {}); };
  search();
}

void Admission::RefuseLate() {
  for (Lane& lane : lanes_) lane.calls.RefuseLate();
  greetings_.RefuseLate();
}

size_t Admission::waiting() const {
  size_t count = greetings_.waiting();
  for (const Lane& lane : lanes_) count += lane.calls.waiting();
  return count;
}

}  // namespace nines
