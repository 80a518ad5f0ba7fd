// A number of places, shared among callers who cannot be thrown out of one.
//
// A lone caller may fill them all, and may then hold them for as long as it
// likes. So there are as many spare places again, which a caller may take only
// while it holds less than an eighth of the spare ones that are free: never the
// caller who has filled the rest, and a newcomer while there is any. A place
// that comes free goes to the waiting caller who holds fewest, so busy callers
// soon hold equal numbers. Safe for any number of threads.
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "core/model/control.h"

namespace nines {

class FairShare {
 public:
  using Seconds = std::chrono::duration<double>;
  // Called once, on any thread, perhaps before Ask returns. Must not block.
  using Answer = std::function<void(bool granted)>;

  FairShare(size_t places, size_t max_waiting, Seconds max_wait)
      : places_(places), max_waiting_(max_waiting), max_wait_(max_wait) {}

  // Refuses at once if, at the caller's recent pace, the wait would be half of
  // the longest. When too many wait, the caller with most of them loses its
  // last. Returns a ticket.
  uint64_t Ask(const std::string& caller, Answer answer);
  // False if the answer has been given, or is being given.
  bool Withdraw(const std::string& caller, uint64_t ticket);
  // Frees a place that was granted, and held for so long.
  void Leave(const std::string& caller, Seconds held);
  // Refuses those that have waited too long, though no place has come free.
  void RefuseLate();
  size_t waiting() const;
  size_t HeldBy(const std::string& caller) const;

 private:
  struct Waiter {
    uint64_t ticket;
    Clock::time_point since;
    Answer answer;
  };
  // Of a caller who holds a place or waits for one.
  struct Share {
    size_t held = 0;
    std::deque<Waiter> queue;
    // Of its recent stays, each counted as at most the longest wait.
    Seconds mean_stay{};
  };
  class Answers;

  // These with the mutex held.
  bool MayEnter(const Share& share) const;
  bool MakeRoomToWait(const Share& share, Answers& answers);
  void Settle(Answers& answers);

  const size_t places_;
  const size_t max_waiting_;
  const Seconds max_wait_;
  mutable std::mutex mutex_;
  std::map<std::string, Share> shares_;
  size_t held_ = 0;
  size_t waiting_ = 0;
  uint64_t last_ticket_ = 0;
};

}  // namespace nines
