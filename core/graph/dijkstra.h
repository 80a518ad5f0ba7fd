// The one shortest-path loop. It runs on any graph of numbered states whose
// arcs a functor lists, so banning or pricing a link copies nothing. Costs
// must not be negative; give reduced costs to make it A*.
//
// A workspace for one thread. Starting a run costs nothing, whatever the size
// of the graph, and a warm workspace does not allocate.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/model/network.h"

namespace nines {

class Dijkstra {
 public:
  static constexpr uint32_t kNoState = UINT32_MAX;

  void Start(size_t state_count) {
    if (labels_.size() < state_count) labels_.resize(state_count);
    if (++generation_ == 0) {
      std::ranges::fill(labels_, Label{});
      generation_ = 1;
    }
    heap_.clear();
  }

  // Offers `state` at `distance`, reached from `parent` over `link`. An
  // infinite distance is ignored.
  void Relax(uint32_t state, double distance, uint32_t parent = kNoState,
             LinkId link = kNone<LinkId>) {
    if (!(distance < this->distance(state))) return;
    labels_[state] = {distance, generation_, parent, link};
    size_t hole = heap_.size();
    heap_.emplace_back();
    while (hole > 0 && distance < heap_[(hole - 1) / 2].distance) {
      heap_[hole] = heap_[(hole - 1) / 2];
      hole = (hole - 1) / 2;
    }
    heap_[hole] = {distance, state};
  }

  // Settles states in order of distance. `settle(state, distance)` relaxes the
  // arcs that leave the state, or returns false to stop. Returns the state it
  // stopped at, or kNoState when none is left.
  template <class Settle>
  uint32_t Run(Settle settle) {
    while (!heap_.empty()) {
      const Entry top = Pop();
      if (top.distance > labels_[top.state].distance) continue;
      if (!settle(top.state, top.distance)) return top.state;
    }
    return kNoState;
  }

  // The cheapest path under `cost(arc)`, which is infinite for a banned arc.
  // With no target, labels every node within reach.
  template <class Cost>
  bool Search(const Network& network, NodeId source, NodeId target, Cost cost) {
    Start(network.node_count());
    Relax(Index(source), 0);
    return Run([&](uint32_t node, double distance) {
             if (node == Index(target)) return false;
             for (const Arc& arc : network.arcs(NodeId{node})) {
               Relax(Index(arc.head), distance + cost(arc), node, arc.link);
             }
             return true;
           }) != kNoState;
  }

  double distance(uint32_t state) const {
    const Label& label = labels_[state];
    return label.generation == generation_ ? label.distance : kInfinity;
  }
  uint32_t parent(uint32_t state) const { return labels_[state].parent; }
  LinkId link(uint32_t state) const { return labels_[state].link; }

  // The links from the start to a state that was reached.
  void Trace(uint32_t state, Path& path) const {
    path.clear();
    for (; parent(state) != kNoState; state = parent(state)) {
      path.push_back(link(state));
    }
    std::ranges::reverse(path);
  }

 private:
  struct Label {
    double distance = 0;
    uint32_t generation = 0;
    uint32_t parent = kNoState;
    LinkId link{};
  };
  struct Entry {
    double distance;
    uint32_t state;
  };

  Entry Pop() {
    const Entry top = heap_.front();
    const Entry last = heap_.back();
    const size_t size = heap_.size() - 1;
    size_t hole = 0;
    // The old last entry still stands at `size`, so child + 1 is readable.
    for (size_t child = 1; child < size; child = 2 * hole + 1) {
      child += heap_[child + 1].distance < heap_[child].distance ? 1 : 0;
      if (!(heap_[child].distance < last.distance)) break;
      heap_[hole] = heap_[child];
      hole = child;
    }
    heap_[hole] = last;
    heap_.pop_back();
    return top;
  }

  std::vector<Label> labels_;
  std::vector<Entry> heap_;
  uint32_t generation_ = 0;
};

}  // namespace nines
