#include "core/routing/routing_graph.h"

#include <algorithm>

#include "core/graph/dijkstra.h"

namespace nines {
namespace {

NodeId CommonEnd(const Network& network, std::span<const LinkId> links) {
  if (links.empty()) return kNone<NodeId>;
  const LinkSpec& first = network.link(links[0]);
  for (const NodeId end : {first.source, first.target}) {
    if (std::ranges::all_of(links, [&](LinkId id) {
          return network.link(id).source == end ||
                 network.link(id).target == end;
        })) {
      return end;
    }
  }
  return kNone<NodeId>;
}

}  // namespace

RoutingGraph::RoutingGraph(const Network& network, bool tabulate)
    : network_(network), blocks_(network), tracking_(network.srlg_count()) {
  TrackSrlgs();
  if (tabulate && network.node_count() <= kMaxTabulatedNodes) Tabulate();
}

void RoutingGraph::TrackSrlgs() {
  for (const SrlgId srlg : network_.srlgs()) {
    tracking_[srlg].hub = CommonEnd(network_, network_.members(srlg));
    if (!tracking_[srlg].tracked() && !network_.members(srlg).empty()) {
      bit_risks_.push_back(network_.Risk(srlg));
    }
  }
  std::ranges::stable_sort(bit_risks_, [&](RiskId a, RiskId b) {
    return network_.weight(a) > network_.weight(b);
  });
  bit_risks_.resize(std::min<size_t>(bit_risks_.size(), kLabelBits));
  for (size_t bit = 0; bit < bit_risks_.size(); ++bit) {
    tracking_[network_.AsSrlg(bit_risks_[bit])].bit = uint64_t{1} << bit;
  }
  for (const LinkId link : network_.links()) {
    LinkSrlgs& summary = link_srlgs_.emplace_back();
    for (const SrlgId srlg : network_.link(link).srlgs) {
      summary.bits |= tracking_[srlg].bit;
      summary.others = summary.others || tracking_[srlg].bit == 0;
    }
  }
}

void RoutingGraph::Tabulate() {
  distances_.reserve(network_.node_count() * network_.node_count());
  Dijkstra dijkstra;
  for (const NodeId destination : network_.nodes()) {
    // Backwards, an arc pays for the node that it leaves.
    dijkstra.Search(network_, destination, kNone<NodeId>, [&](const Arc& arc) {
      return network_.weight(Network::Risk(arc.link)) +
             network_.weight(
                 network_.Risk(network_.Opposite(arc.link, arc.head)));
    });
    for (const NodeId node : network_.nodes()) {
      distances_.push_back(dijkstra.distance(Index(node)));
    }
  }
}

}  // namespace nines
