// The least-cost set of paths from a source to any of some destinations, when
// each further use of a link or node costs at least as much as the last: a
// convex min-cost flow by successive shortest paths, one Dijkstra run a path.
// With an infinite second use this is Suurballe's algorithm.
//
// A workspace for one thread.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/graph/dijkstra.h"
#include "core/model/control.h"
#include "core/model/network.h"
#include "core/model/sparse_map.h"

namespace nines {

class PathFlow {
 public:
  // `remaining[v]` is a consistent lower bound on the cost from v to a
  // destination, without v's own; empty stands for zeros. The spans must
  // outlive the run.
  void Start(const Network& network, NodeId source,
             std::span<const NodeId> destinations,
             std::span<const double> remaining);

  // Adds one path; false when there is no room or the meter interrupts.
  // `cost(risk, uses)` prices a link or node that has `uses` paths already.
  // The source is free.
  template <class Cost>
  bool Augment(Cost cost, Meter& meter);

  // Splits the flow into simple paths, one for each augmentation.
  void Decompose(std::vector<Path>& paths);

  // Visits (risk, price) for each link and node in use: its dual price, what
  // the flow would save if one more path could use it at its first cost.
  template <class Cost, class Visit>
  void ForEachPrice(Cost cost, Visit visit) const {
    for (const LinkId link : link_flow_.keys()) {
      if (link_flow_[link] == 0) continue;
      const LinkSpec& ends = network_->link(link);
      const NodeId tail = link_flow_[link] > 0 ? ends.source : ends.target;
      const RiskId risk = Network::Risk(link);
      visit(risk, Potential(Exit(tail)) - cost(risk, 0) -
                      Potential(Entry(network_->Opposite(link, tail))));
    }
    for (const NodeId node : node_flow_.keys()) {
      if (node_flow_[node] == 0 || node == source_) continue;
      const RiskId risk = network_->Risk(node);
      visit(risk,
            Potential(Entry(node)) - cost(risk, 0) - Potential(Exit(node)));
    }
  }

 private:
  // A node is an arc from its entry to its exit. The entry is a state of its
  // own only from the time that the node first carries flow.
  static uint32_t Exit(NodeId node) { return 2 * Index(node); }
  static uint32_t Entry(NodeId node) { return 2 * Index(node) + 1; }
  static NodeId NodeOf(uint32_t state) { return NodeId{state / 2}; }
  // Falls towards the destinations, like a distance to go.
  double Potential(uint32_t state) const {
    return shift_[state] + (remaining_.empty() ? 0 : remaining_[state / 2]);
  }
  int Direction(LinkId link, NodeId tail) const {
    return network_->link(link).source == tail ? 1 : -1;
  }
  int FlowFrom(LinkId link, NodeId tail) const {
    return link_flow_[link] == 0 ? 0 : link_flow_[link] * Direction(link, tail);
  }
  bool IsDestination(NodeId node) const {
    return std::ranges::find(destinations_, node) != destinations_.end();
  }
  template <class Cost>
  void Expand(uint32_t state, double distance, Cost cost);

  const Network* network_ = nullptr;
  NodeId source_{};
  std::span<const NodeId> destinations_;
  std::span<const double> remaining_;
  size_t path_count_ = 0;
  Dijkstra dijkstra_;
  std::vector<uint32_t> settled_;
  SparseMap<uint32_t, double> shift_;
  SparseMap<LinkId, int> link_flow_;  // Positive from source to target.
  SparseMap<NodeId, int> node_flow_;
  SparseMap<LinkId, int> undrawn_;
};

template <class Cost>
void PathFlow::Expand(uint32_t state, double distance, Cost cost) {
  const NodeId node = NodeOf(state);
  const double here = Potential(state);
  const auto relax = [&](uint32_t next, double step, LinkId link) {
    // Rounding may leave a reduced cost just below zero.
    const double reduced = std::max(0.0, step + Potential(next) - here);
    dijkstra_.Relax(next, distance + reduced, state, link);
  };
  const RiskId node_risk = network_->Risk(node);
  if (state == Entry(node)) {
    relax(Exit(node), cost(node_risk, node_flow_[node]), kNone<LinkId>);
    for (const Arc& arc : network_->arcs(node)) {
      const int inflow = -FlowFrom(arc.link, node);
      if (inflow <= 0) continue;
      relax(Exit(arc.head), -cost(Network::Risk(arc.link), inflow - 1),
            arc.link);
    }
    return;
  }
  if (node_flow_[node] > 0) {
    relax(Entry(node), -cost(node_risk, node_flow_[node] - 1), kNone<LinkId>);
  }
  for (const Arc& arc : network_->arcs(node)) {
    // Cancelling an opposite flow is never dearer than running beside it.
    const int flow = FlowFrom(arc.link, node);
    if (flow < 0 || arc.head == source_) continue;
    const double step = cost(Network::Risk(arc.link), flow);
    if (node_flow_.contains(arc.head)) {
      relax(Entry(arc.head), step, arc.link);
    } else {
      relax(Exit(arc.head), step + cost(network_->Risk(arc.head), 0), arc.link);
    }
  }
}

template <class Cost>
bool PathFlow::Augment(Cost cost, Meter& meter) {
  if (Potential(Exit(source_)) == kInfinity) return false;
  dijkstra_.Start(2 * network_->node_count());
  dijkstra_.Relax(Exit(source_), 0);
  settled_.clear();
  const uint32_t end = dijkstra_.Run([&](uint32_t state, double distance) {
    if (!meter.Spend(1)) return false;
    if (state == Exit(NodeOf(state)) && IsDestination(NodeOf(state))) {
      return false;
    }
    settled_.push_back(state);
    Expand(state, distance, cost);
    return true;
  });
  if (end == Dijkstra::kNoState || meter.interrupted()) return false;

  const double length = dijkstra_.distance(end);
  for (const uint32_t state : settled_) {
    shift_.Write(state) += length - dijkstra_.distance(state);
  }
  for (uint32_t state = end; state != Exit(source_);) {
    const uint32_t parent = dijkstra_.parent(state);
    const LinkId link = dijkstra_.link(state);
    const NodeId node = NodeOf(state);
    if (link == kNone<LinkId>) {
      node_flow_.Write(node) += state == Exit(node) ? 1 : -1;
    } else {
      link_flow_.Write(link) += Direction(link, NodeOf(parent));
      if (!node_flow_.contains(node)) {
        node_flow_.Write(node) = 1;
        shift_.Write(Entry(node)) =
            shift_[Exit(node)] + cost(network_->Risk(node), 0);
      }
    }
    state = parent;
  }
  ++path_count_;
  return true;
}

}  // namespace nines
