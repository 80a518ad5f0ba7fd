#include "core/spine/plan_pool.h"

#include <algorithm>
#include <array>

namespace nines {
namespace {

constexpr size_t kMaxIdlePlans = 24;
// The step that is sure to converge assumes that all plans change at once. Few
// do, so a longer one serves.
constexpr double kMixBoost = 5;
// In how many rules (pair_mix.h) each LinkUse appears.
constexpr std::array<double, kLinkUses> kRulesOfUse = {3, 3, 2, 2, 1};
constexpr size_t kUsesAtOnce = 4;

}  // namespace

void PlanPool::AddUses(std::span<float> slots) const {
  for (const Part& part : std::span(parts_).first(busy_)) {
    const float ahead = part.ahead;
    const uint16_t* uses = &uses_[part.first];
    for (size_t i = 0; i < length_; i += kUsesAtOnce) {
      for (size_t j = 0; j < kUsesAtOnce; ++j) slots[uses[i + j]] += ahead;
    }
  }
}

// Takes from each amount in proportion to its plan's cost, and then gives the
// same to all, so that those that are positive sum to 1 again.
void PlanPool::Remix(std::span<const float> slots, float rate, bool all_plans) {
  const float step = step_ / rate;
  const std::span<Part> parts =
      std::span(parts_).first(all_plans ? parts_.size() : busy_);
  float highest = std::numeric_limits<float>::lowest();
  for (Part& part : parts) {
    const uint16_t* uses = &uses_[part.first];
    float cost = part.in_units;
    for (size_t i = 0; i < length_; i += kUsesAtOnce) {
      cost += (slots[uses[i]] + slots[uses[i + 1]]) +
              (slots[uses[i + 2]] + slots[uses[i + 3]]);
    }
    part.ahead = part.amount - step * cost;
    highest = std::max(highest, part.ahead);
  }
  // The level only rises, and each pass leaves fewer above it (Michelot).
  float level = -1;
  for (int last = INT32_MAX;;) {
    float sum = 0;
    int count = 0;
    for (const Part& part : parts) {
      const int above = part.ahead - highest > level ? 1 : 0;
      sum += static_cast<float>(above) * (part.ahead - highest);
      count += above;
    }
    if (count >= last || count == 0) break;
    level = (sum - 1) / static_cast<float>(count);
    last = count;
  }
  for (Part& part : parts) {
    const float amount = std::max(0.0F, part.ahead - highest - level);
    part.ahead = 2 * amount - part.amount;
    part.amount = amount;
  }
  if (!all_plans) return;
  const auto busy = [](const Part& part) {
    return part.ahead != 0 || part.amount > 0;
  };
  busy_ = std::partition(parts.begin(), parts.end(), busy) - parts.begin();
}

double PlanPool::Review(std::span<const double> prices) {
  double least = 1;
  for (Part& part : parts_) {
    part.cost = part.unavailability;
    for (const uint16_t use : Uses(part)) part.cost += prices[use];
    least = std::min(least, part.cost);
  }
  return least;
}

void PlanPool::Renew(const PlanRules& rules, std::span<const PairPlan> found,
                     double unit) {
  std::erase_if(parts_,
                [](const Part& part) { return part.cost == kInfinity; });
  std::ranges::stable_sort(parts_, {}, &Part::cost);
  for (const PairPlan& plan : found) {
    if (std::ranges::any_of(parts_, [&](const Part& part) {
          return std::ranges::equal(Uses(part), plan.uses);
        }))
      continue;
    parts_.insert(parts_.begin(),
                  {.unavailability = plan.unavailability,
                   .first = static_cast<uint32_t>(uses_.size()),
                   .count = static_cast<uint32_t>(plan.uses.size()),
                   .in_units = static_cast<float>(plan.unavailability / unit)});
    uses_.insert(uses_.end(), plan.uses.begin(), plan.uses.end());
  }
  // What the dropped plans had goes to the cheapest.
  float missing = 1;
  for (const Part& part : parts_) missing -= part.amount;
  if (!parts_.empty()) parts_[0].amount += std::max(0.0F, missing);
  size_t idle = 0;
  std::erase_if(parts_, [&](const Part& part) {
    return part.amount == 0 && ++idle > kMaxIdlePlans;
  });
  for (Part& part : parts_) part.ahead = part.amount;
  busy_ = parts_.size();
  Pack(rules);
  SetStep(rules);
}

void PlanPool::Pack(const PlanRules& rules) {
  length_ = kUsesAtOnce;
  for (const Part& part : parts_) {
    while (length_ < part.count) length_ += kUsesAtOnce;
  }
  std::vector<uint16_t> packed;
  packed.reserve(parts_.size() * length_);
  for (Part& part : parts_) {
    const std::span<const uint16_t> uses = Uses(part);
    part.first = static_cast<uint32_t>(packed.size());
    packed.insert(packed.end(), uses.begin(), uses.end());
    for (size_t i = uses.size(); i < length_; ++i) {
      packed.push_back(
          static_cast<uint16_t>(kLinkUses * rules.stride + i % kPaddingSlots));
    }
  }
  uses_ = std::move(packed);
}

// The more the plans differ, the more a change of the mix moves the prices.
void PlanPool::SetStep(const PlanRules& rules) {
  std::vector<uint16_t> counts(kLinkUses * rules.stride);
  for (const Part& part : parts_) {
    for (const uint16_t use : Uses(part)) ++counts[use];
  }
  double spread = 1;
  for (size_t way = 0; way < kLinkUses && !parts_.empty(); ++way) {
    size_t sum = 0;
    for (const size_t count :
         std::span(counts).subspan(way * rules.stride, rules.stride))
      sum += count * (parts_.size() - count);
    spread += kRulesOfUse[way] * static_cast<double>(sum) /
              static_cast<double>(parts_.size());
  }
  step_ = static_cast<float>(kMixBoost / spread);
}

double PlanPool::MeanUnavailability() const {
  double sum = 0;
  for (const Part& part : parts_) sum += part.amount * part.unavailability;
  return sum;
}

void PlanPool::AddLoads(const PlanRules& rules, double weight,
                        IdVector<LinkId, double>& loads) const {
  for (const Part& part : parts_) {
    if (part.amount == 0) continue;
    for (const uint16_t use : Uses(part)) {
      if (use < kOnForward * rules.stride)
        loads[rules.LinkOf(use)] += weight * part.amount;
    }
  }
}

}  // namespace nines
