// Work on several cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <mutex>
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

// Runs `make(index)` for each index below `count`, and passes the results to
// `use(result, number)` one at a time and in order, so that sums do not depend
// on the threads. Ends before the first that is nullopt, and returns how many
// were used.
template <class Make, class Use>
size_t ParallelInOrder(size_t count, int threads, Make make, Use use) {
  std::mutex mutex;
  std::map<size_t, std::invoke_result_t<Make, size_t>> ready;
  size_t used = 0;
  ParallelFor(
      count, threads, [] { return 0; },
      [&](size_t index, int) {
        auto made = make(index);
        if (!made) return false;
        const std::lock_guard lock(mutex);
        ready.emplace(index, std::move(made));
        while (ready.contains(used)) {
          const auto next = ready.extract(used);
          use(*next.mapped(), ++used);
        }
        return true;
      });
  return used;
}

}  // namespace nines
