// How a caller limits, stops and follows a long computation.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string_view>
#include <thread>

namespace nines {

using Clock = std::chrono::steady_clock;

inline double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

inline Clock::time_point AfterSeconds(double seconds) {
  // Some 30 years, taken for ever: ten times as much overflows the clock.
  constexpr double kForeverSeconds = 1e9;
  if (!(seconds < kForeverSeconds)) return Clock::time_point::max();
  seconds = std::max(seconds, -kForeverSeconds);
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(
                            std::chrono::duration<double>(seconds));
}

struct Progress {
  std::string_view phase;
  uint64_t done = 0;
  uint64_t total = 0;  // Zero when unknown.
  std::optional<double> best{};
  std::optional<double> bound{};
};

struct Control {
  std::stop_token stop{};
  Clock::time_point deadline = Clock::time_point::max();
  // In the computation's own steps, so that answers repeat. Zero asks for its
  // default.
  uint64_t max_work = 0;
  // May be called often, and from several threads at once.
  std::function<void(const Progress&)> progress{};

  // How many threads a computation may use.
  int threads = 1;
  // Offer the processor to other threads at every look at the controls.
  bool yielding = false;

  bool Interrupted() const {
    if (yielding) std::this_thread::yield();
    return stop.stop_requested() ||
           (deadline != Clock::time_point::max() && Clock::now() >= deadline);
  }
  // The same, but ending within so many seconds from now, however many.
  Control Within(double seconds) const {
    Control limited = *this;
    limited.deadline = std::min(deadline, AfterSeconds(seconds));
    return limited;
  }
  // The same, for a step whose progress would only confuse.
  Control Quiet() const {
    Control quiet = *this;
    quiet.progress = nullptr;
    return quiet;
  }
  void Report(const Progress& state) const {
    if (progress) progress(state);
  }
};

// One thread's count of work against a Control, cheap enough for inner loops.
class Meter {
 public:
  // Allows at most `steps` more while it lives. Only what may take exponential
  // time heeds that; the rest runs to its end.
  class Allowance {
   public:
    Allowance(Meter& meter, uint64_t steps)
        : meter_(meter), outer_limit_(meter.limit_) {
      if (steps < meter.left()) meter.limit_ = meter.work_ + steps;
    }
    ~Allowance() { meter_.limit_ = outer_limit_; }
    Allowance(const Allowance&) = delete;
    Allowance& operator=(const Allowance&) = delete;

   private:
    Meter& meter_;
    uint64_t outer_limit_;
  };

  void Start(const Control& control) {
    control_ = &control;
    work_ = 0;
    limit_ = UINT64_MAX;
    next_poll_ = kPollInterval;
    interrupted_ = false;
  }
  // Returns false once the caller has stopped or its deadline has passed.
  bool Spend(uint64_t steps) {
    work_ += steps;
    if (work_ >= next_poll_) {
      next_poll_ = work_ + kPollInterval;
      interrupted_ = control_->Interrupted();
    }
    return !interrupted_;
  }
  uint64_t left() const { return work_ < limit_ ? limit_ - work_ : 0; }
  bool exhausted() const { return interrupted_ || work_ >= limit_; }
  bool interrupted() const { return interrupted_; }
  uint64_t work() const { return work_; }
  const Control& control() const { return *control_; }

 private:
  static constexpr uint64_t kPollInterval = 2048;

  const Control* control_ = nullptr;
  uint64_t work_ = 0;
  uint64_t limit_ = UINT64_MAX;
  uint64_t next_poll_ = 0;
  bool interrupted_ = false;
};

}  // namespace nines
