#include "core/spine/rootings.h"

#include <algorithm>

namespace nines {
namespace {

// The stiffness of each equation, over the mean of the relaxation's.
constexpr double kEquationStiffness = 0.5;
// Keeps the shares' steps finite where nothing is stiff.
constexpr double kLeastPriceStep = 1e-20;
// Of the sum of a bound's terms without their signs. Sums of a million doubles
// err by less.
constexpr double kRoundingMargin = 2e-10;

NINES_VECTORISED void MoveShares(size_t count, const float* charges,
                                 const float* link_prices,
                                 const float* node_prices, const float* steps,
                                 float scale, float most,
                                 float* __restrict shares,
                                 float* __restrict ahead) {
  for (size_t i = 0; i < count; ++i) {
    float share =
        shares[i] -
        scale * steps[i] * (charges[i] + link_prices[i] + node_prices[i]);
    share = share > 0 ? share : 0;
    share = share < most ? share : most;
    ahead[i] = 2 * share - shares[i];
    shares[i] = share;
  }
}

NINES_VECTORISED void MovePrices(size_t count, const float* shares, float less,
                                 float step, float* __restrict prices) {
  for (size_t i = 0; i < count; ++i) prices[i] += step * (shares[i] - less);
}

}  // namespace

Rootings::Rootings(const Network& network, const Charges<float>& stiffness)
    : network_(&network),
      steps_(network),
      shares_(network),
      ahead_(network),
      link_prices_(network.link_count(), network.node_count()),
      node_prices_(network.node_count(), network.node_count()) {
  const size_t roots = network.node_count();
  const size_t directions = 2 * network.link_count();
  double sum = 0;
  for (size_t row = 0; row < directions; ++row) {
    for (size_t root = 0; root < roots; ++root)
      sum += stiffness.directions[row][root];
  }
  price_step_ = static_cast<float>(std::max(
      kLeastPriceStep,
      kEquationStiffness * sum / static_cast<double>(directions * roots)));
  for (size_t row = 0; row < directions; ++row) {
    for (size_t root = 0; root < roots; ++root) {
      steps_.directions[row][root] =
          1 / (stiffness.directions[row][root] + 2 * price_step_);
    }
  }
  for (const LinkId link : network.links()) {
    steps_.links[link] =
        1 / (stiffness.links[link] + static_cast<float>(roots) * price_step_);
  }
}

void Rootings::Step(const Charges<float>& charges, const LinkChoices& choices,
                    float pace) {
  const float price_step = pace * price_step_;
  const size_t roots = network_->node_count();
  // The padding has steps of zero, so its shares stay zero.
  const size_t width = link_prices_.width();
  for (const LinkId link : network_->links()) {
    const LinkSpec& ends = network_->link(link);
    float* prices = link_prices_[Index(link)];
    const float least = choices[link] == LinkChoice::kIn ? 1 : 0;
    const float most = choices[link] == LinkChoice::kOut ? 0 : 1;
    for (const auto& [row, head] : {std::pair(Forward(link), ends.target),
                                    std::pair(Backward(link), ends.source)}) {
      MoveShares(width, charges.directions[row], prices,
                 node_prices_[Index(head)], steps_.directions[row], 1 / pace,
                 most, shares_.directions[row], ahead_.directions[row]);
    }
    float share = least;
    if (least < most) {
      float charge = charges.links[link];
      for (size_t root = 0; root < roots; ++root) charge -= prices[root];
      share =
          std::clamp(shares_.links[link] - steps_.links[link] / pace * charge,
                     least, most);
    }
    ahead_.links[link] = 2 * share - shares_.links[link];
    shares_.links[link] = share;
    // A price's step is divided among the terms of its equation.
    for (const uint32_t row : {Forward(link), Backward(link)}) {
      MovePrices(width, ahead_.directions[row], ahead_.links[link] / 2,
                 price_step / 3, prices);
    }
  }
  for (const NodeId node : network_->nodes()) {
    float* prices = node_prices_[Index(node)];
    const auto degree = static_cast<float>(network_->arcs(node).size());
    for (const Arc& arc : network_->arcs(node)) {
      const bool is_target = network_->link(arc.link).target == node;
      MovePrices(
          width,
          ahead_.directions[is_target ? Forward(arc.link) : Backward(arc.link)],
          1 / degree, price_step / degree, prices);
    }
    prices[Index(node)] += price_step / degree;
  }
}

LinearBound Rootings::Bound(const Charges<double>& charges, double constant,
                            double unit) const {
  const size_t roots = network_->node_count();
  double size = std::abs(constant);
  for (size_t node = 0; node < roots; ++node) {
    for (size_t root = 0; root < roots; ++root) {
      if (root != node) constant -= node_prices_[node][root];
      size += std::abs(node_prices_[node][root]);
    }
  }
  LinearBound bound;
  for (const LinkId link : network_->links()) {
    const size_t source = Index(network_->link(link).source);
    const size_t target = Index(network_->link(link).target);
    double cost = charges.links[link];
    size += std::abs(cost);
    for (size_t root = 0; root < roots; ++root) {
      const double forward =
          charges.directions[Forward(link)][root] + node_prices_[target][root];
      const double backward =
          charges.directions[Backward(link)][root] + node_prices_[source][root];
      // No link points at the root.
      cost += root == source   ? forward
              : root == target ? backward
                               : std::min(forward, backward);
      size += std::abs(forward) + std::abs(backward);
    }
    bound.costs.push_back(unit * cost);
  }
  bound.constant = unit * (constant - kRoundingMargin * size);
  return bound;
}

}  // namespace nines
