// The few plans that a pair knows, mixed in amounts that sum to 1. The pool
// only guides the prices (pair_mix.h): no bound relies on it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/spine/pair_plan.h"

namespace nines {

class PlanPool {
 public:
  // A slot for each use, and then some that pad the plans to one length.
  static size_t SlotCount(const PlanRules& rules) {
    return kLinkUses * rules.stride + kPaddingSlots;
  }
  // Slots are numbered in 16 bits.
  static constexpr size_t kMaxStride = 13'000;

  bool empty() const { return parts_.empty(); }

  // Adds to each slot how much of the mix, one step ahead, has that use.
  void AddUses(std::span<float> slots) const;
  // Moves the mix towards the plans that are cheaper at the slots' prices,
  // which move at `rate`, and are zero for the padding. Plans without an amount
  // are idle, and looked at only for `all_plans`.
  void Remix(std::span<const float> slots, float rate, bool all_plans);

  // Notes each plan's cost at these prices, and returns the least, or 1.
  double Review(std::span<const double> prices);
  // Drops the plans whose cost was infinite and the dearest idle ones, and
  // takes in new ones. Slots' prices count in `unit`s.
  void Renew(const PlanRules& rules, std::span<const PairPlan> found,
             double unit);

  // Adds `weight` × how much of the mix's working paths each link carries.
  void AddLoads(const PlanRules& rules, double weight,
                IdVector<LinkId, double>& loads) const;
  double MeanUnavailability() const;
  size_t use_count() const { return uses_.size(); }
  size_t bytes() const {
    return parts_.size() * sizeof(Part) + uses_.size() * sizeof(uint16_t);
  }

 private:
  static constexpr size_t kPaddingSlots = 16;

  struct Part {
    double unavailability = 0;
    double cost = 0;     // At the last review.
    uint32_t first = 0;  // In `uses_`.
    uint32_t count = 0;  // Without the padding.
    float in_units = 0;  // The unavailability.
    float amount = 0;
    float ahead = 0;
  };

  std::span<const uint16_t> Uses(const Part& part) const {
    return std::span(uses_).subspan(part.first, part.count);
  }
  void Pack(const PlanRules& rules);
  void SetStep(const PlanRules& rules);

  std::vector<Part> parts_;
  size_t busy_ = 0;  // The parts after so many are idle.
  // Loops over plans of one length are several times faster.
  size_t length_ = 0;
  std::vector<uint16_t> uses_;
  float step_ = 0;
};

}  // namespace nines
