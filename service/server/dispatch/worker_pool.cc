#include "service/server/dispatch/worker_pool.h"

#include <sys/resource.h>

#include <algorithm>
#include <utility>

namespace nines {

WorkerPool::~WorkerPool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  for (Worker& worker : workers_) worker.wake.notify_one();
  for (Worker& worker : workers_) worker.thread.join();
}

bool WorkerPool::Submit(std::function<void()> task) {
  std::unique_lock lock(mutex_);
  if (!idle_.empty()) {
    Worker& worker = *idle_.back();
    idle_.pop_back();
    worker.task = std::move(task);
    lock.unlock();
    worker.wake.notify_one();
  } else if (workers_.size() < max_threads_) {
    Worker& worker = workers_.emplace_back();
    worker.task = std::move(task);
    worker.thread = std::thread([this, &worker] { Run(worker); });
  } else if (waiting_.size() < max_waiting_ &&
             mean_task_ * waiting_.size() <= max_wait_ * max_threads_ / 2) {
    waiting_.push_back({std::chrono::steady_clock::now(), std::move(task)});
  } else {
    return false;
  }
  return true;
}

void WorkerPool::Flush() {
  const auto limit = std::chrono::steady_clock::now() - max_wait_;
  std::unique_lock lock(mutex_);
  while (!waiting_.empty() && waiting_.front().since < limit) {
    const std::function<void()> task = std::move(waiting_.front().task);
    waiting_.pop_front();
    lock.unlock();
    task();
    lock.lock();
  }
}

size_t WorkerPool::waiting() {
  const std::lock_guard lock(mutex_);
  return waiting_.size();
}

void WorkerPool::Run(Worker& worker) {
  // On Linux, this is for the calling thread alone.
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + niceness_);
  std::unique_lock lock(mutex_);
  while (worker.task) {
    const auto start = std::chrono::steady_clock::now();
    {
      const std::function<void()> task = std::exchange(worker.task, nullptr);
      lock.unlock();
      task();
    }
    lock.lock();
    mean_task_ += (std::min<Seconds>(max_wait_,
                                     std::chrono::steady_clock::now() - start) -
                   mean_task_) /
                  16;
    if (waiting_.empty()) {
      idle_.push_back(&worker);
      worker.wake.wait(lock, [&] { return worker.task || closing_; });
    } else {
      worker.task = std::move(waiting_.front().task);
      waiting_.pop_front();
    }
  }
}

}  // namespace nines
