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
  WorkerPool(size_t max_threads, size_t max_waiting)
      : max_threads_(max_threads), max_waiting_(max_waiting) {}
  // Finishes every task first.
  ~WorkerPool();

  // False, without running it, if the pool has no room for the task.
  bool Submit(std::function<void()> task);
  // Runs, on the caller's thread, the tasks that have waited longer than this.
  // They must see that they are late, and end at once.
  void Flush(std::chrono::milliseconds longest_wait);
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
  std::mutex mutex_;
  std::deque<Worker> workers_;
  std::vector<Worker*> idle_;
  std::deque<Waiting> waiting_;
  bool closing_ = false;
};

}  // namespace nines
