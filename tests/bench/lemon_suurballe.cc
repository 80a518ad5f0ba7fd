#include "tests/bench/lemon_suurballe.h"

#include <lemon/smart_graph.h>
#include <lemon/suurballe.h>

namespace nines::bench {

struct LemonSuurballe::State {
  using Graph = lemon::SmartDigraph;
  using Weights = Graph::ArcMap<double>;

  static Graph::Node Entry(int node) { return Graph::nodeFromId(2 * node); }
  static Graph::Node Exit(int node) { return Graph::nodeFromId(2 * node + 1); }

  Graph graph;
  Weights weights{graph};
  Graph::ArcMap<int> link{graph};
  // Kept between runs, so that LEMON reuses its maps as we do our workspace.
  lemon::Suurballe<Graph, Weights> search{graph, weights};
};

LemonSuurballe::LemonSuurballe(const std::vector<double>& node_weights,
                               const std::vector<Link>& links)
    : state_(std::make_unique<State>()) {
  const auto add = [&](auto from, auto to, double weight, int link) {
    const auto arc = state_->graph.addArc(from, to);
    state_->weights[arc] = weight;
    state_->link[arc] = link;
  };
  for (const double weight : node_weights) {
    const auto entry = state_->graph.addNode();
    add(entry, state_->graph.addNode(), weight, -1);
  }
  int id = 0;
  for (const auto& [source, target, weight] : links) {
    add(State::Exit(source), State::Entry(target), weight, id);
    add(State::Exit(target), State::Entry(source), weight, id);
    ++id;
  }
}

LemonSuurballe::~LemonSuurballe() = default;

int LemonSuurballe::Run(int source, int target) {
  return state_->search.run(State::Exit(source), State::Entry(target), 2);
}

std::vector<int> LemonSuurballe::Path(int index) const {
  std::vector<int> links;
  const auto& path = state_->search.path(index);
  for (int i = 0; i < path.length(); ++i) {
    const int link = state_->link[path.nth(i)];
    if (link >= 0) links.push_back(link);
  }
  return links;
}

}  // namespace nines::bench
