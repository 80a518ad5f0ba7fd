// The threads that calls run on, so that no search holds up one of gRPC's.
//
// A thread starts when every other is busy, so a short call never waits behind
// a long one; it is for admission to limit their number. The thread that went
// idle last is woken first, since its caches and its search workspace are warm.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace nines {

class WorkerPool {
 public:
  // The threads are nicer than the pool's maker by `niceness`.
  explicit WorkerPool(int niceness = 0);
  // Finishes every task first.
  ~WorkerPool();

  // `then` must not block. It follows `task` once the thread counts as idle, so
  // a task that it gives to the pool needs no further thread.
  void Run(std::function<void()> task, std::function<void()> then);
  void AwaitIdle();

 private:
  struct Worker {
    std::condition_variable wake;
    std::function<void()> task;
    std::function<void()> then;
    std::thread thread;
  };

  // A thread inherits its maker's niceness, and without privileges cannot lose
  // it. Tasks come from nicer threads too, so one thread starts all the others.
  void StartWorkers();
  void Work(Worker& worker);

  const int niceness_;
  const bool gives_way_;
  std::mutex mutex_;
  std::deque<Worker> workers_;
  std::vector<Worker*> idle_;
  // Tasks whose `then` has not returned.
  size_t unfinished_ = 0;
  std::condition_variable finished_;
  bool closing_ = false;
  std::condition_variable wanted_;
  std::thread starter_{[this] { StartWorkers(); }};
};

}  // namespace nines
