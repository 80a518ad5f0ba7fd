#include "core/spine/betweenness.h"

#include <vector>

#include "core/graph/dijkstra.h"

namespace nines {
namespace {

// The paths from the source that end with one arc and have one length.
struct Ending {
  NodeId tail;
  Arc arc;
  int length;
  double paths = 0;
  // What each of them contributes, itself and all its extensions.
  double share = 0;
};

class PathCounter {
 public:
  PathCounter(const Network& network, int k) : network_(network), k_(k) {}

  void AddSource(NodeId source, IdVector<LinkId, double>& betweenness) {
    hops_.Search(network_, source, kNone<NodeId>,
                 [](const Arc&) { return 1.0; });
    slots_.assign(network_.link_count() * 2 * 3, 0);
    IdVector<NodeId, double> totals(network_.node_count());
    // Breadth first, so an ending has all its paths before it is extended.
    endings_ = {{kNone<NodeId>, {source, kNone<LinkId>, 0}, 0, 1}};
    for (size_t i = 0; i < endings_.size(); ++i) {
      const Ending ending = endings_[i];
      totals[ending.arc.head] += ending.paths;
      ForEachExtension(ending,
                       [&](Ending& next) { next.paths += ending.paths; });
    }
    for (size_t i = endings_.size() - 1; i > 0; --i) {
      Ending& ending = endings_[i];
      ending.share = 1 / totals[ending.arc.head];
      ForEachExtension(ending,
                       [&](const Ending& next) { ending.share += next.share; });
      betweenness[ending.arc.link] += ending.paths * ending.share;
    }
  }

 private:
  template <class Visit>
  void ForEachExtension(const Ending& ending, Visit visit) {
    const NodeId node = ending.arc.head;
    for (const Arc& arc : network_.arcs(node)) {
      const int excess =
          ending.length + 1 - static_cast<int>(hops_.distance(Index(arc.head)));
      if (arc.head == ending.tail || excess > k_) continue;
      size_t& slot =
          slots_[(2 * Index(arc.link) + (node < arc.head ? 1 : 0)) * 3 +
                 excess];
      if (slot == 0) {
        slot = endings_.size();
        endings_.push_back({node, arc, ending.length + 1});
      }
      visit(endings_[slot]);
    }
  }

  const Network& network_;
  int k_;
  Dijkstra hops_;
  std::vector<size_t> slots_;
  std::vector<Ending> endings_;
};

}  // namespace

IdVector<LinkId, double> LinkBetweenness(const Network& network, int k,
                                         const Control& control) {
  IdVector<LinkId, double> betweenness(network.link_count());
  PathCounter counter(network, k);
  for (const NodeId source : network.nodes()) {
    if (control.Interrupted()) break;
    counter.AddSource(source, betweenness);
  }
  return betweenness;
}

}  // namespace nines
