#include "core/spine/stand_ins.h"

#include <algorithm>

namespace nines {

void StandIns::Use(const NodePair& ends) {
  // Pairs come in order of their source, so paths are sought towards that.
  if (ends.source != ends_.source) {
    to_source_.Search(
        rules_.model.network, ends.source, kNone<NodeId>,
        [&](const Arc& arc) { return rules_.backup_off[arc.link]; });
  }
  ends_ = ends;
  candidates_.clear();
  arcs_.clear();
  without_.clear();
  Add(0, kNone<LinkId>);
}

void StandIns::Add(uint32_t before, LinkId banned) {
  candidates_.push_back({before, banned, static_cast<uint32_t>(arcs_.size())});
  const auto ban = [&](uint8_t mark) {
    for (size_t i = candidates_.size() - 1; i > 0; i = candidates_[i].before)
      banned_[candidates_[i].banned] = mark;
  };
  ban(1);
  dijkstra_.Start(rules_.arcs.size());
  dijkstra_.Relax(Index(ends_.target), 0);
  uint32_t node = dijkstra_.Run([&](uint32_t at, double excess) {
    if (at == Index(ends_.source)) return false;
    for (const PlanArc& arc : rules_.arcs[NodeId{at}]) {
      ++steps_;
      if (banned_[arc.link] != 0) continue;
      const double detour = arc.off_weight +
                            to_source_.distance(Index(arc.head)) -
                            to_source_.distance(at);
      dijkstra_.Relax(Index(arc.head), excess + std::max(0.0, detour), at,
                      arc.link);
    }
    return true;
  });
  ban(0);
  if (node == Dijkstra::kNoState) return;
  for (; node != Index(ends_.target); node = dijkstra_.parent(node)) {
    arcs_.push_back(&*std::ranges::find(rules_.arcs[NodeId{node}],
                                        dijkstra_.link(node), &PlanArc::link));
    without_.push_back(0);
    ++candidates_.back().count;
  }
}

std::span<const PlanArc* const> StandIns::For(
    const IdVector<LinkId, uint8_t>& taken) {
  for (uint32_t index = 0;;) {
    const Candidate candidate = candidates_[index];
    const uint32_t end = candidate.first + candidate.count;
    uint32_t at = candidate.first;
    while (at < end && taken[arcs_[at]->link] == 0) ++at;
    if (at == end)
      return std::span(arcs_).subspan(candidate.first, candidate.count);
    if (without_[at] == 0) {
      without_[at] = static_cast<uint32_t>(candidates_.size());
      Add(index, arcs_[at]->link);
    }
    index = without_[at];
  }
}

}  // namespace nines
