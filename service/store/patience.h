// How long a thread waits for the store.
#pragma once

#include <stop_token>

#include "core/model/control.h"

namespace nines {

struct Patience {
  Clock::time_point deadline = Clock::time_point::max();
  std::stop_token stop{};
};

// While it lives, this thread gives up on the store at the deadline or at a
// stop request, in place of any that it had before. The dispatcher sets one for
// every call, so that no handler can forget it.
class WithPatience {
 public:
  explicit WithPatience(Patience patience);
  ~WithPatience();
  WithPatience(const WithPatience&) = delete;
  WithPatience& operator=(const WithPatience&) = delete;

 private:
  Patience outer_;
};

const Patience& CurrentPatience();

}  // namespace nines
