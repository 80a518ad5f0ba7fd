#include "core/routing/exact/via_flow.h"

#include <algorithm>

namespace nines {

std::array<NodeId, 2> ViaFlow::Ends(size_t via) const {
  const RouteQuery& query = context_.query();
  return {
      via == 0 ? query.source : query.via[via - 1],
      via + 1 < query.via.size() ? query.via[via + 1] : query.destinations[0]};
}

void ViaFlow::Start() {
  const RouteQuery& query = context_.query();
  const bool last_is_open = !query.via.empty() && query.destinations.size() > 1;
  potentials_.resize(query.via.size() - (last_is_open ? 1 : 0));
  for (size_t via = 0; via < via_count(); ++via) {
    const auto [before, after] = Ends(via);
    const std::span<const Weight> back = context_.graph().DistancesTo(before);
    const std::span<const Weight> on = context_.graph().DistancesTo(after);
    const uint32_t here = Index(query.via[via]);
    std::vector<double>& potential = potentials_[via];
    potential.clear();
    if (back.empty() || back[here] + on[here] == kInfinity) continue;
    // The lesser of two consistent bounds is consistent, whatever constant each
    // has. These constants make both sides as attractive.
    potential.resize(back.size());
    for (size_t node = 0; node < back.size(); ++node)
      potential[node] = std::min(back[node] + on[here], on[node] + back[here]);
    context_.meter().Spend(back.size() / 64);
  }
}

void ViaFlow::Decompose(std::vector<Path>& legs) {
  flow_.Decompose(legs);
  const auto onward =
      std::partition(legs.begin(), legs.end(), [&](const Path& leg) {
        const LinkSpec& last = context_.network().link(leg.back());
        return last.source == ends_[0] || last.target == ends_[0];
      });
  std::for_each(legs.begin(), onward, std::ranges::reverse);
}

}  // namespace nines
