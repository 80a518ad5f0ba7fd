#include "core/spine/pair_mix.h"

#include <algorithm>

#include "core/spine/vectorised.h"

namespace nines {
namespace {

enum PriceRow : size_t {
  kSourceForward,
  kSourceBackward,
  kTargetForward,
  kTargetBackward,
  kOffToll,
  kTension,
  kPriceRows,
};

// Tensions stay so far within what PairSearch allows, for the rounding of
// floats.
constexpr double kTensionMargin = 0.999;

// Sets the price of each use of link i from those of its rules.
template <class T>
NINES_INLINED void PriceUses(size_t n, size_t i, const float* prices, T* uses) {
  const auto price = [&](PriceRow row) -> T { return prices[row * n + i]; };
  uses[kWorkForward * n + i] =
      price(kSourceForward) + price(kTargetBackward) + price(kTension);
  uses[kWorkBackward * n + i] =
      price(kSourceBackward) + price(kTargetForward) - price(kTension);
  uses[kOnForward * n + i] = price(kSourceForward) + price(kTargetForward);
  uses[kOnBackward * n + i] = price(kSourceBackward) + price(kTargetBackward);
  uses[kOffSpine * n + i] = price(kOffToll);
}

// Charges the tree for the rules of link i.
template <class T>
NINES_INLINED void ChargeTree(size_t n, size_t i, const float* prices, T weight,
                              T* source, T* target, T* links) {
  const auto price = [&](PriceRow row) -> T { return prices[row * n + i]; };
  const T half = price(kTension) / 2;
  source[i] -= weight * (price(kSourceForward) + half);
  source[n + i] -= weight * (price(kSourceBackward) - half);
  target[i] -= weight * (price(kTargetForward) - half);
  target[n + i] -= weight * (price(kTargetBackward) + half);
  links[i] += weight * price(kOffToll);
}

// Moves each rule's price by how far it is broken. `uses` comes with the mix's
// amount of each use, and leaves with its price.
NINES_VECTORISED void MoveRulePrices(size_t n, const float* source,
                                     const float* target, const float* links,
                                     const float* lengths, float rate,
                                     float limit, float* prices, float* uses) {
  NINES_NO_OVERLAP
  for (size_t i = 0; i < n; ++i) {
    const auto move = [&](PriceRow row, float excess) {
      const float toll = prices[row * n + i] + rate * excess;
      prices[row * n + i] = toll > 0 ? toll : 0;
    };
    const float along = uses[kWorkForward * n + i];
    const float against = uses[kWorkBackward * n + i];
    const float forward = uses[kOnForward * n + i];
    const float backward = uses[kOnBackward * n + i];
    const float flow =
        (source[i] - source[n + i] - target[i] + target[n + i]) / 2;
    move(kSourceForward, along + forward - source[i]);
    move(kSourceBackward, against + backward - source[n + i]);
    move(kTargetForward, against + forward - target[i]);
    move(kTargetBackward, along + backward - target[n + i]);
    move(kOffToll, uses[kOffSpine * n + i] + links[i] - 1);
    const float most = limit * lengths[i];
    float tension = prices[kTension * n + i] + rate * (along - against - flow);
    tension = tension < most ? tension : most;
    prices[kTension * n + i] = tension > -most ? tension : -most;
    PriceUses(n, i, prices, uses);
  }
}

NINES_VECTORISED void ChargeForRules(size_t n, const float* prices,
                                     float weight, float* source, float* target,
                                     float* links) {
  NINES_NO_OVERLAP
  for (size_t i = 0; i < n; ++i)
    ChargeTree(n, i, prices, weight, source, target, links);
}

}  // namespace

PairMix::PairMix(const PlanRules& rules, size_t pair, double unit, float rate,
                 double weight)
    : rules_(&rules),
      pair_(pair),
      unit_(unit),
      rate_(rate),
      weight_(weight),
      tension_limit_(
          static_cast<float>(kTensionMargin * rules.LeastSlope(pair) *
                             rules.heaviest_working / unit)),
      prices_(kPriceRows * rules.stride) {}

void PairMix::Step(const LinkRows<float>& shares, LinkRows<float>& charges,
                   float pace, bool all_plans, std::vector<float>& scratch) {
  if (pool_.empty()) return;
  const NodePair& ends = rules_->model.pairs[pair_];
  const size_t stride = rules_->stride;
  scratch.assign(PlanPool::SlotCount(*rules_), 0);
  pool_.AddUses(scratch);
  MoveRulePrices(stride, shares.from(ends.source), shares.from(ends.target),
                 shares.links(), rules_->lengths.data(), pace * rate_,
                 tension_limit_, prices_.data(), scratch.data());
  ChargeForRules(stride, prices_.data(), static_cast<float>(weight_),
                 charges.from(ends.source), charges.from(ends.target),
                 charges.links());
  std::fill(scratch.begin() + kLinkUses * rules_->stride, scratch.end(), 0);
  pool_.Remix(scratch, pace * rate_, all_plans);
}

double PairMix::Renew(PairSearch& search, uint64_t max_steps,
                      LinkRows<double>& charges) {
  const NodePair& ends = rules_->model.pairs[pair_];
  const size_t stride = rules_->stride;
  std::vector<double> prices(kLinkUses * stride);
  const double least_slope = rules_->LeastSlope(pair_);
  double constant = 0;
  for (const LinkId link : rules_->model.usable) {
    const size_t i = Index(link);
    // Plans do not list bridges, so they have no rules.
    if (rules_->model.blocks.IsBridge(link)) continue;
    // The margin does not cover a limit that is too small for a float.
    float& tension = prices_[kTension * stride + i];
    if (std::abs(tension) * unit_ > least_slope * rules_->working[link])
      tension = 0;
    PriceUses(stride, i, prices_.data(), prices.data());
    ChargeTree(stride, i, prices_.data(), weight_, charges.from(ends.source),
               charges.from(ends.target), charges.links());
    constant -= prices_[kOffToll * stride + i];
  }
  for (double& price : prices) price *= unit_;
  search.Use(pair_, prices);
  const double known = pool_.Review(prices);
  const double least = search.Search(prices, known, max_steps);
  surprise_ =
      search.found().empty() || known >= 1 ? 0 : (known - least) / unit_;
  constant += least / unit_;
  pool_.Renew(*rules_, search.found(), unit_);
  return weight_ * constant;
}

size_t PairMix::bytes() const {
  return sizeof(PairMix) + prices_.size() * sizeof(float) + pool_.bytes();
}

}  // namespace nines
