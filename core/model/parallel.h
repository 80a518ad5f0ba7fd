// Work on several cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace nines {

// Runs `work(worker)` on so many threads, the caller's among them. The threads
// inherit the caller's priority. An exception is rethrown when all have ended.
template <class Work>
void RunWorkers(int threads, Work work) {
  std::vector<std::future<void>> others;
  for (int worker = 1; worker < threads; ++worker) {
    others.push_back(std::async(std::launch::async, work, worker));
  }
  work(0);
  for (std::future<void>& other : others) other.get();
}

// Runs `task(index, state)` for each index below `count`, until one returns
// false. Each thread has one `make_state()` of its own.
template <class MakeState, class Task>
void ParallelFor(size_t count, int threads, MakeState make_state, Task task) {
  std::atomic<size_t> next = 0;
  RunWorkers(static_cast<int>(std::min<size_t>(threads, count)), [&](int) {
    auto state = make_state();
    for (size_t index = next++; index < count; index = next++) {
      if (!task(index, state)) next = count;
    }
  });
}

}  // namespace nines
