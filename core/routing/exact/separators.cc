#include "core/routing/exact/separators.h"

#include <algorithm>

namespace nines {

// Depth first, and towards the leg's end. Notes the SRLGs of the path it finds.
bool Separators::FindAnyLeg(size_t stage) {
  const Network& network = context_.network();
  const RouteQuery& query = context_.query();
  const std::span<const Weight> to_go =
      context_.remaining().weight.subspan(stage * network.node_count());
  const NodeId start = stage == 0 ? query.source : query.via[stage - 1];
  const auto is_end = [&](NodeId node) {
    return stage < query.via.size() ? node == query.via[stage]
                                    : context_.rules().IsDestination(node);
  };
  reached_by_.Reset(network.node_count());
  reached_by_.Write(start) = kNone<LinkId>;
  stack_.assign(1, start);
  while (!stack_.empty() && !is_end(stack_.back())) {
    const NodeId node = stack_.back();
    stack_.pop_back();
    const size_t older = stack_.size();
    for (const Arc& arc : network.arcs(node)) {
      if (reached_by_.contains(arc.head) ||
          context_.surcharge(Network::Risk(arc.link)) +
                  context_.surcharge(network.Risk(arc.head)) ==
              kInfinity ||
          (context_.rules().IsStop(arc.head) && !is_end(arc.head)))
        continue;
      reached_by_.Write(arc.head) = arc.link;
      stack_.push_back(arc.head);
      const auto last = stack_.rbegin();
      if (stack_.size() > older + 1 &&
          to_go[Index(last[0])] > to_go[Index(last[1])])
        std::swap(last[0], last[1]);
    }
  }
  context_.meter().Spend(1 + reached_by_.keys().size() / 4);
  if (stack_.empty()) return false;
  for (NodeId node = stack_.back(); node != start;
       node = network.Opposite(reached_by_[node], node)) {
    for (const SrlgId srlg : network.link(reached_by_[node]).srlgs) {
      if (touched_[srlg] == met_) touched_.Write(srlg) = met_ + 1;
    }
  }
  ++met_;
  return true;
}

// Only an SRLG that all paths met so far touch needs a search without it.
void Separators::FindOnLeg(size_t stage) {
  const Network& network = context_.network();
  touched_.Reset(network.srlg_count());
  met_ = 0;
  if (!FindAnyLeg(stage)) return;
  for (const SrlgId srlg : touched_.keys()) {
    if (touched_[srlg] < met_ || context_.meter().interrupted()) continue;
    context_.Ban(network.Risk(srlg));
    if (!FindAnyLeg(stage)) found_.push_back(network.Risk(srlg));
    context_.ClearSurcharges();
  }
}

void Separators::Find() {
  found_.clear();
  context_.ClearSurcharges();
  if (context_.network().srlg_count() == 0) return;
  for (size_t stage = 0; stage <= context_.query().via.size(); ++stage)
    FindOnLeg(stage);
}

}  // namespace nines
