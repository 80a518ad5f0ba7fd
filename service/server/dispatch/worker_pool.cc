#include "service/server/dispatch/worker_pool.h"

#include <sys/resource.h>

#include <utility>

namespace nines {

WorkerPool::WorkerPool(int niceness)
    : niceness_(getpriority(PRIO_PROCESS, 0) + niceness) {}

WorkerPool::~WorkerPool() {
  AwaitIdle();
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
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
  if (fresh) {
    worker.thread = std::thread([this, &worker] { Work(worker); });
    return;
  }
  idle_.pop_back();
  lock.unlock();
  worker.wake.notify_one();
}

void WorkerPool::AwaitIdle() {
  std::unique_lock lock(mutex_);
  finished_.wait(lock, [this] { return unfinished_ == 0; });
}

void WorkerPool::Work(Worker& worker) {
  // On Linux, this is for the calling thread alone.
  setpriority(PRIO_PROCESS, 0, niceness_);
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
