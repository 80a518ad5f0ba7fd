// The threads that calls run on, so that no search holds up one of gRPC's.
//
// Threads start when every other is busy, so a short call never waits behind a
// long one while there is room. The thread that went idle last is woken first,
// since its caches and its search workspace are warm.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace nines {

class WorkerPool {
 public:
  using Seconds = std::chrono::duration<double>;

  // The threads are nicer than their maker by `niceness`.
  WorkerPool(size_t max_threads, size_t max_waiting,
             Seconds max_wait = std::chrono::hours(1), int niceness = 0)
      : max_threads_(max_threads),
        max_waiting_(max_waiting),
        max_wait_(max_wait),
        niceness_(niceness) {}
  // Finishes every task first.
  ~WorkerPool();

  // False, without running it, if the pool has no room for the task, or if at
  // the recent pace it would use up half the longest wait.
  bool Submit(std::function<void()> task);
  // Runs, on the caller's thread, the tasks that have waited too long.
  // They must see that they are late, and end at once.
  void Flush();
  size_t waiting();

 private:
  struct Worker {
    std::condition_variable wake;
    std::function<void()> task;
    std::thread thread;
  };

  struct Waiting {
    std::chrono::steady_clock::time_point since;
    std::function<void()> task;
  };

  void Run(Worker& worker);

  const size_t max_threads_;
  const size_t max_waiting_;
  const Seconds max_wait_;
  const int niceness_;
  std::mutex mutex_;
  std::deque<Worker> workers_;
  std::vector<Worker*> idle_;
  std::deque<Waiting> waiting_;
  // Of the recent tasks, each counted as at most the longest wait.
  Seconds mean_task_{};
  bool closing_ = false;
};

}  // namespace nines
