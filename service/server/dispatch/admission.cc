#include "service/server/dispatch/admission.h"

#include <condition_variable>
#include <limits>
#include <memory>

#include "absl/cleanup/cleanup.h"

namespace nines {
namespace {

// With workers as their equals, the transport's threads would get too little
// time under overload to read calls and refuse them. Each five steps give a
// thread a third of the time.
constexpr int kNicenessOfReads = 10;
constexpr int kNicenessOfProvisioning = 5;

}  // namespace

Admission::Lane::Lane(const Places& places, int niceness)
    : calls(places.max_running_calls, places.max_waiting_calls,
            places.max_wait),
      streams(places.max_streams, 0, places.max_wait),
      workers(places.nice ? niceness : 0) {}

Admission::Admission(const Places& places)
    : turns_(places.max_running_calls, SIZE_MAX,
             FairShare::Seconds(std::numeric_limits<double>::infinity())),
      lanes_{Lane(places, kNicenessOfReads),
             Lane(places, kNicenessOfProvisioning), Lane(places, 0)} {}

void Admission::Submit(const CallKind& kind, const std::string& caller,
                       const std::function<void(bool)>& task) {
  Lane& lane = LaneOf(kind.role);
  FairShare& places = kind.streams ? lane.streams : lane.calls;
  // A watch does little but read the store. Behind searches, it would keep the
  // store's connection or lock while it waits for a core.
  WorkerPool& workers =
      kind.watches ? LaneOf(Role::kProvision).workers : lane.workers;
  places.Ask(caller, [&places, &workers, caller, task](bool granted) {
    if (!granted) return task(false);
    workers.Run([task] { task(true); },
                [&places, caller, start = Clock::now()] {
                  places.Leave(caller, Clock::now() - start);
                });
  });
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
}

size_t Admission::waiting() const {
  size_t count = 0;
  for (const Lane& lane : lanes_) count += lane.calls.waiting();
  return count;
}

}  // namespace nines
