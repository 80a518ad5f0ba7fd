#include "core/graph/path_flow.h"

namespace nines {

void PathFlow::Start(const Network& network, NodeId source,
                     std::span<const NodeId> destinations,
                     std::span<const double> remaining) {
  network_ = &network;
  source_ = source;
  destinations_ = destinations;
  remaining_ = remaining;
  path_count_ = 0;
  shift_.Reset(2 * network.node_count());
  link_flow_.Reset(network.link_count());
  node_flow_.Reset(network.node_count());
  node_flow_.Write(source) = 0;
}

void PathFlow::Decompose(std::vector<Path>& paths) {
  undrawn_.Reset(network_->link_count());
  for (const LinkId link : link_flow_.keys()) {
    undrawn_.Write(link) = link_flow_[link];
  }
  paths.resize(path_count_);
  for (Path& path : paths) {
    path.clear();
    // A cycle of zero cost can only pass through a node that two units use.
    bool may_loop = false;
    for (NodeId node = source_; !IsDestination(node);) {
      const Arc& next =
          *std::ranges::find_if(network_->arcs(node), [&](const Arc& arc) {
            return undrawn_[arc.link] != 0 &&
                   undrawn_[arc.link] * Direction(arc.link, node) > 0;
          });
      undrawn_.Write(next.link) -= Direction(next.link, node);
      if (node_flow_[next.head] > 1 && !may_loop) {
        may_loop = std::ranges::any_of(path, [&](LinkId link) {
          return network_->link(link).source == next.head ||
                 network_->link(link).target == next.head;
        });
      }
      path.push_back(next.link);
      node = next.head;
    }
    if (may_loop) network_->EraseLoops(source_, path);
  }
}

}  // namespace nines
