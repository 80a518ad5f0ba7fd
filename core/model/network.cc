#include "core/model/network.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace nines {

Network::Network(NetworkSpec spec)
    : spec_(std::move(spec)),
      first_node_risk_(static_cast<uint32_t>(link_count())),
      first_srlg_risk_(static_cast<uint32_t>(link_count() + node_count())),
      weights_(first_srlg_risk_ + srlg_count()),
      members_(srlg_count()),
      first_arc_(node_count() + 1) {
  for (const RiskId risk : risks()) {
    weights_[risk] = unavailability(risk).weight();
  }
  for (const LinkId id : links()) {
    const LinkSpec& ends = link(id);
    ends_xor_.push_back(Index(ends.source) ^ Index(ends.target));
    for (const SrlgId srlg : ends.srlgs) members_[srlg].push_back(id);
    if (!usable(id)) continue;
    ++first_arc_[Index(ends.source) + 1];
    ++first_arc_[Index(ends.target) + 1];
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  arcs_.resize(first_arc_.back());
  std::vector<uint32_t> next = first_arc_;
  for (const LinkId id : links()) {
    if (!usable(id)) continue;
    for (const NodeId tail : {link(id).source, link(id).target}) {
      const NodeId head = Opposite(id, tail);
      arcs_[next[Index(tail)]++] = {head, id,
                                    weight(Risk(id)) + weight(Risk(head))};
    }
  }
}

bool Network::usable(LinkId id) const {
  bool up = true;
  ForEachRisk(link(id).source, {&id, 1},
              [&](RiskId risk) { up = up && weight(risk) < kDownWeight; });
  return up;
}

Unavailability Network::unavailability(RiskId id) const {
  if (kind(id) == RiskKind::kLink) return link(AsLink(id)).unavailability;
  return kind(id) == RiskKind::kNode ? spec_.nodes[AsNode(id)]
                                     : spec_.srlgs[AsSrlg(id)];
}

std::vector<NodeId> Network::NodesOf(NodeId source,
                                     std::span<const LinkId> path) const {
  std::vector<NodeId> nodes;
  nodes.reserve(path.size() + 1);
  nodes.push_back(source);
  for (const LinkId id : path) nodes.push_back(Opposite(id, nodes.back()));
  return nodes;
}

void Network::EraseLoops(NodeId source, Path& walk) const {
  const std::vector<NodeId> nodes = NodesOf(source, walk);
  std::unordered_map<NodeId, size_t> last_visit;
  for (size_t i = 0; i < nodes.size(); ++i) last_visit[nodes[i]] = i;
  size_t kept = 0;
  for (size_t i = last_visit[source]; i < walk.size();
       i = last_visit[nodes[i + 1]]) {
    walk[kept++] = walk[i];
  }
  walk.resize(kept);
}

}  // namespace nines
