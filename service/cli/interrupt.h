// Turns SIGINT and SIGTERM into a stop request while it lives. A second signal
// ends the process at once. One at a time.
#pragma once

#include <stop_token>
#include <thread>

namespace nines {

class Interrupt {
 public:
  Interrupt();
  ~Interrupt();
  Interrupt(const Interrupt&) = delete;
  Interrupt& operator=(const Interrupt&) = delete;

  std::stop_token token() const { return source_.get_token(); }
  // Until the first signal.
  void Wait() { listener_.join(); }

 private:
  std::stop_source source_;
  std::jthread listener_;
};

}  // namespace nines
