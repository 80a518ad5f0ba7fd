#include "core/spine/family_queue.h"

namespace nines {
namespace {

constexpr size_t kMaxFamilyBytes = size_t{32} << 20;

}  // namespace

void FamilyQueue::Push(Family family) {
  const Turn turn = {family.bound, arrivals_++};
  latest_ = family.start;
  if (holders_[latest_.get()]++ == 0) start_bytes_ += latest_->bytes();
  starts_.emplace(turn, std::move(family.start));
  families_.emplace(turn, std::move(family));
  while (start_bytes_ > max_start_bytes_) TakeStart(starts_.rbegin()->first);
}

std::shared_ptr<const Relaxation> FamilyQueue::TakeStart(Turn turn) {
  const auto held = starts_.extract(turn);
  if (held.empty()) return latest_;
  if (--holders_[held.mapped().get()] == 0) {
    holders_.erase(held.mapped().get());
    start_bytes_ -= held.mapped()->bytes();
  }
  return held.mapped();
}

Family FamilyQueue::Pop() {
  const auto first = families_.extract(families_.begin());
  first.mapped().start = TakeStart(first.key());
  return std::move(first.mapped());
}

void FamilyQueue::DropAbove(double cutoff) {
  while (!empty() && families_.rbegin()->second.bound > cutoff) {
    TakeStart(families_.rbegin()->first);
    families_.erase(std::prev(families_.end()));
  }
}

bool FamilyQueue::full() const {
  // The map and the allocator take about as much again as a Family.
  return !empty() &&
         families_.size() * (2 * sizeof(Family) +
                             families_.begin()->second.choices.size()) >
             kMaxFamilyBytes;
}

}  // namespace nines
