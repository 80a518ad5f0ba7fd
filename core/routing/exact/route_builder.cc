#include "core/routing/exact/route_builder.h"

#include <algorithm>
#include <array>

namespace nines {
namespace {

// Caps what sharing multiplies a weight by. Beyond it the unshared weights
// would vanish in the sums' rounding.
constexpr double kMaxFlowFactor = 1e9;

}  // namespace

// Each risk gets the highest of its prices at the via nodes. The legs at a sole
// one make a route, if they can be joined into simple paths.
template <class Cost>
bool RouteBuilder::OfferViaFlows(int path_count, Cost cost) {
  const Network& network = context_.network();
  const RouteRules& rules = context_.rules();

  const int count = path_count - rules.fixed_count();
  via_prices_.Reset(network.risk_count());
  for (size_t via = 0; via < via_flow_.via_count(); ++via) {
    if (!via_flow_.Run(via, count, cost)) return false;
    via_flow_.ForEachPrice(count, cost, [&](RiskId risk, double price) {
      via_prices_.Write(risk) = std::max(via_prices_[risk], price);
    });
  }
  for (const RiskId risk : via_prices_.keys())
    flow_prices_.push_back({risk, via_prices_[risk]});
  if (rules.query().via.size() > 1) return true;
  via_flow_.Decompose(drawn_);
  std::ranges::copy(rules.query().fixed, paths_.begin());
  for (int turn = 0; turn < count; ++turn) {
    bool allowed = true;
    for (int i = 0; i < count && allowed; ++i) {
      const Path& onward = drawn_[count + (i + turn) % count];
      Path& path = paths_[rules.fixed_count() + i] = drawn_[i];
      path.insert(path.end(), onward.begin(), onward.end());
      network.EraseLoops(rules.query().source, path);
      allowed = rules.AllowsPath(path);
    }
    if (allowed)
      incumbent_.Offer({paths_.data(), static_cast<size_t>(path_count)});
  }
  return true;
}

bool RouteBuilder::OfferFlow(int path_count, double odds,
                             const SparseMap<RiskId, PathSet>& charged) {
  const Network& network = context_.network();
  const RouteRules& rules = context_.rules();
  const RouteQuery& query = rules.query();
  context_.ClearSurcharges();
  // Each further user takes away one path's worth of protection.
  std::array<double, kMaxPaths> factor = {1};
  for (int uses = 1; uses < path_count; ++uses) {
    factor[uses] =
        std::min(kMaxFlowFactor, factor[uses - 1] * (1 - odds) / odds);
  }
  const auto cost = [&](RiskId risk, int uses) {
    if (uses == 0) return context_.Price(risk);
    if (uses >= rules.MaxUsers(risk)) return kInfinity;
    return network.weight(risk) *
           (SeveralPaths(charged[risk]) ? 1 : factor[uses]);
  };
  flow_prices_.clear();
  if (via_flow_.via_count() > 0) return OfferViaFlows(path_count, cost);
  flow_.Start(network, query.source, query.destinations,
              context_.remaining().weight.last(network.node_count()));
  for (int i = rules.fixed_count(); i < path_count; ++i) {
    if (!flow_.Augment(cost, context_.meter())) return false;
  }
  flow_.ForEachPrice(cost, [&](RiskId risk, double amount) {
    if (amount > 0) flow_prices_.push_back({risk, amount});
  });
  flow_.Decompose(drawn_);
  if (drawn_.size() == 2) GatherLighterSegments();
  if (std::ranges::all_of(
          drawn_, [&](const Path& path) { return rules.AllowsPath(path); })) {
    std::ranges::copy(drawn_,
                      std::ranges::copy(query.fixed, paths_.begin()).out);
    incumbent_.Offer({paths_.data(), static_cast<size_t>(path_count)});
  }
  return true;
}

// Where two paths meet they can trade what follows. The product of their
// weights is least when one takes the lighter side of every such lens.
void RouteBuilder::GatherLighterSegments() {
  const Network& network = context_.network();
  const NodeId source = context_.query().source;
  position_.Reset(network.node_count());
  NodeId node = source;
  for (uint32_t j = 0; j < drawn_[1].size(); ++j) {
    node = network.Opposite(drawn_[1][j], node);
    position_.Write(node) = j + 1;
  }
  const auto weigh = [&](NodeId from, std::span<const LinkId> links) {
    Weight weight = 0;
    network.ForEachRisk(from, links,
                        [&](RiskId risk) { weight += network.weight(risk); });
    return weight;
  };
  Path& light = paths_[0];
  Path& heavy = paths_[1];
  light.clear();
  heavy.clear();
  NodeId start = node = source;
  size_t first_done = 0;
  size_t second_done = 0;
  for (size_t i = 0; i < drawn_[0].size(); ++i) {
    node = network.Opposite(drawn_[0][i], node);
    const size_t met = position_[node];
    if (met == 0) continue;
    if (met <= second_done) return;  // They meet out of order.
    std::span<const LinkId> a(&drawn_[0][first_done], i + 1 - first_done);
    std::span<const LinkId> b(&drawn_[1][second_done], met - second_done);
    if (weigh(start, b) < weigh(start, a)) std::swap(a, b);
    light.insert(light.end(), a.begin(), a.end());
    heavy.insert(heavy.end(), b.begin(), b.end());
    start = node;
    first_done = i + 1;
    second_done = met;
  }
  if (first_done < drawn_[0].size()) return;  // They end apart.
  drawn_[0].swap(light);
  drawn_[1].swap(heavy);
}

}  // namespace nines
