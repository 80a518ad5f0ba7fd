#include "service/server/dispatch/fair_share.h"

#include <algorithm>
#include <utility>

namespace nines {

// Gives the answers when it goes. Declared before a lock, it goes after it, so
// that an answer may use the places again.
class FairShare::Answers {
 public:
  Answers() = default;
  Answers(const Answers&) = delete;
  Answers& operator=(const Answers&) = delete;
  ~Answers() {
    for (const auto& [answer, granted] : due_) answer(granted);
  }

  void Add(Answer answer, bool granted) {
    due_.emplace_back(std::move(answer), granted);
  }

 private:
  std::vector<std::pair<Answer, bool>> due_;
};

uint64_t FairShare::Ask(const std::string& caller, Answer answer) {
  Answers answers;
  const std::lock_guard lock(mutex_);
  Share& share = shares_[caller];
  ++last_ticket_;
  if (MayEnter(share)) {
    ++share.held;
    ++held_;
    answers.Add(std::move(answer), true);
  } else if (MakeRoomToWait(share, answers)) {
    share.queue.push_back({last_ticket_, Clock::now(), std::move(answer)});
    ++waiting_;
  } else {
    answers.Add(std::move(answer), false);
    if (share.held == 0 && share.queue.empty()) shares_.erase(caller);
  }
  return last_ticket_;
}

bool FairShare::Withdraw(const std::string& caller, uint64_t ticket) {
  const std::lock_guard lock(mutex_);
  const auto found = shares_.find(caller);
  if (found == shares_.end()) return false;
  Share& share = found->second;
  const auto waiter = std::ranges::find(share.queue, ticket, &Waiter::ticket);
  if (waiter == share.queue.end()) return false;
  share.queue.erase(waiter);
  --waiting_;
  if (share.held == 0 && share.queue.empty()) shares_.erase(found);
  return true;
}

void FairShare::Leave(const std::string& caller, Seconds held) {
  constexpr int kRecentStays = 16;
  Answers answers;
  const std::lock_guard lock(mutex_);
  Share& share = shares_.at(caller);
  --share.held;
  --held_;
  share.mean_stay +=
      (std::min(held, max_wait_) - share.mean_stay) / kRecentStays;
  if (share.held == 0 && share.queue.empty()) shares_.erase(caller);
  Settle(answers);
}

void FairShare::RefuseLate() {
  Answers answers;
  const std::lock_guard lock(mutex_);
  Settle(answers);
}

size_t FairShare::waiting() const {
  const std::lock_guard lock(mutex_);
  return waiting_;
}

size_t FairShare::HeldBy(const std::string& caller) const {
  const std::lock_guard lock(mutex_);
  const auto found = shares_.find(caller);
  return found == shares_.end() ? 0 : found->second.held;
}

bool FairShare::MayEnter(const Share& share) const {
  constexpr size_t kPartsOfTheSpare = 8;
  return held_ < places_ || share.held * kPartsOfTheSpare < 2 * places_ - held_;
}

bool FairShare::MakeRoomToWait(const Share& share, Answers& answers) {
  const size_t own_places = std::max<size_t>(1, places_ / shares_.size());
  if (share.mean_stay * share.queue.size() > max_wait_ * own_places / 2)
    return false;
  if (waiting_ < max_waiting_) return true;
  std::deque<Waiter>& longest =
      std::ranges::max_element(shares_, {}, [](const auto& entry) {
        return entry.second.queue.size();
      })->second.queue;
  if (longest.size() <= share.queue.size() + 1) return false;
  answers.Add(std::move(longest.back().answer), false);
  longest.pop_back();
  --waiting_;
  return true;
}

void FairShare::Settle(Answers& answers) {
  if (waiting_ == 0) return;
  const auto answer_first = [&](Share& share, bool granted) {
    answers.Add(std::move(share.queue.front().answer), granted);
    share.queue.pop_front();
    --waiting_;
  };
  const Clock::time_point now = Clock::now();
  for (auto entry = shares_.begin(); entry != shares_.end();) {
    Share& share = entry->second;
    while (!share.queue.empty() && now - share.queue.front().since > max_wait_)
      answer_first(share, false);
    const bool gone = share.held == 0 && share.queue.empty();
    entry = gone ? shares_.erase(entry) : std::next(entry);
  }
  while (waiting_ > 0) {
    Share& next = std::ranges::min_element(shares_, {}, [](const auto& entry) {
                    const Share& share = entry.second;
                    return share.queue.empty()
                               ? std::pair<size_t, uint64_t>(SIZE_MAX, 0)
                               : std::pair(share.held, share.queue[0].ticket);
                  })->second;
    if (!MayEnter(next)) return;
    ++next.held;
    ++held_;
    answer_first(next, true);
  }
}

}  // namespace nines
