#include "service/server/dispatch/worker_pool.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#include <utility>

namespace nines {
namespace {

// However nice a thread is, Linux lets it finish its slice of time before one
// that wakes, and a booking wakes dozens of times. From 6.12, it does not if
// the slice is longer than the waker's. Older kernels ignore the length.
void GiveWayToWakers(int niceness) {
  // The kernel's sched_attr, which the C library has only lately declared.
  struct {
    uint32_t size = 0;
    uint32_t policy = SCHED_OTHER;
    uint64_t flags = 0;
    int32_t niceness = 0;
    uint32_t priority = 0;
    // Above the usual one, which is at most 3 ms.
    uint64_t slice_nanoseconds = 4'000'000;
    uint64_t deadline = 0;
    uint64_t period = 0;
  } attributes;
  attributes.size = sizeof attributes;
  attributes.niceness = niceness;
  syscall(SYS_sched_setattr, 0, &attributes, 0);
}

}  // namespace

WorkerPool::WorkerPool(int niceness)
    : niceness_(getpriority(PRIO_PROCESS, 0) + niceness),
      gives_way_(niceness > 0) {}

WorkerPool::~WorkerPool() {
  AwaitIdle();
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wanted_.notify_one();
  starter_.join();
  for (Worker& worker : workers_) worker.wake.notify_one();
  for (Worker& worker : workers_) worker.thread.join();
}

void WorkerPool::Run(std::function<void()> task, std::function<void()> then) {
  std::unique_lock lock(mutex_);
  ++unfinished_;
  const bool fresh = idle_.empty();
  Worker& worker = fresh ? workers_.emplace_back() : *idle_.back();
  worker.task = std::move(task);
  worker.then = std::move(then);
  if (fresh) return wanted_.notify_one();
  idle_.pop_back();
  lock.unlock();
  worker.wake.notify_one();
}

void WorkerPool::AwaitIdle() {
  std::unique_lock lock(mutex_);
  finished_.wait(lock, [this] { return unfinished_ == 0; });
}

void WorkerPool::StartWorkers() {
  std::unique_lock lock(mutex_);
  for (size_t started = 0;; ++started) {
    wanted_.wait(lock, [&] { return started < workers_.size() || closing_; });
    if (closing_) return;
    Worker& worker = workers_[started];
    lock.unlock();
    worker.thread = std::thread([this, &worker] { Work(worker); });
    lock.lock();
  }
}

void WorkerPool::Work(Worker& worker) {
  // On Linux, this is for the calling thread alone.
  setpriority(PRIO_PROCESS, 0, niceness_);
  if (gives_way_) GiveWayToWakers(niceness_);
  std::unique_lock lock(mutex_);
  while (worker.task) {
    std::function<void()> task = std::exchange(worker.task, nullptr);
    std::function<void()> then = std::exchange(worker.then, nullptr);
    lock.unlock();
    std::exchange(task, nullptr)();
    lock.lock();
    idle_.push_back(&worker);
    lock.unlock();
    std::exchange(then, nullptr)();
    lock.lock();
    if (--unfinished_ == 0) finished_.notify_all();
    worker.wake.wait(lock, [&] { return worker.task || closing_; });
  }
}

}  // namespace nines
