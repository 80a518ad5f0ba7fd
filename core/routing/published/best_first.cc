#include "core/routing/published/best_first.h"

#include <algorithm>
#include <array>

namespace nines {
namespace {

constexpr size_t kMaxPartialPaths = 1'000'000;

class BestFirstSearch {
 public:
  BestFirstSearch(HeuristicContext& context, const Path& shortest)
      : context_(context), network_(context.network()) {
    Dijkstra& dijkstra = context.dijkstra();
    dijkstra.Search(network_, context.destination(), kNone<NodeId>,
                    [](const Arc&) { return 1.0; });
    for (const NodeId node : network_.nodes()) {
      hops_to_go_.push_back(dijkstra.distance(Index(node)));
    }
    dijkstra.Search(network_, context.source(), context.destination(),
                    [](const Arc& arc) { return arc.weight; });
    least_weight_ = dijkstra.distance(Index(context.destination()));
    AddComplete(shortest);
    partials_.push_back({context.source(), kNone<LinkId>, 0});
    open_.push_back({0, 0});
  }

  Paths Run(int complete_paths) {
    while (!open_.empty() && std::ssize(complete_) < complete_paths &&
           !context_.meter().exhausted() &&
           partials_.size() < kMaxPartialPaths) {
      std::pop_heap(open_.begin(), open_.end());
      const uint32_t id = open_.back().partial;
      open_.pop_back();
      const size_t known = complete_.size();
      Grow(id, complete_paths);
      if (complete_.size() == known) continue;
      for (Open& entry : open_) entry.cost = Cost(entry.partial);
      std::erase_if(open_,
                    [](const Open& entry) { return entry.cost == kInfinity; });
      std::make_heap(open_.begin(), open_.end());
    }
    return best_;
  }

 private:
  struct Partial {
    NodeId end;
    LinkId link;
    uint32_t parent;
  };
  struct Open {
    double cost;
    uint32_t partial;
    bool operator<(const Open& other) const {
      return cost != other.cost ? cost > other.cost : partial < other.partial;
    }
  };

  void Trace(uint32_t id, Path& path) const {
    path.clear();
    for (; id != 0; id = partials_[id].parent)
      path.push_back(partials_[id].link);
    std::ranges::reverse(path);
  }

  bool Passes(uint32_t id, NodeId node) const {
    while (id != 0 && partials_[id].end != node) id = partials_[id].parent;
    return partials_[id].end == node;
  }

  void Grow(uint32_t id, int complete_paths) {
    for (const Arc& arc : network_.arcs(partials_[id].end)) {
      if (Passes(id, arc.head)) continue;
      const auto next = static_cast<uint32_t>(partials_.size());
      partials_.push_back({arc.head, arc.link, id});
      if (arc.head == context_.destination()) {
        Path path;
        Trace(next, path);
        if (std::ssize(complete_) < complete_paths) AddComplete(path);
      } else if (const double cost = Cost(next); cost < kInfinity) {
        open_.push_back({cost, next});
        std::push_heap(open_.begin(), open_.end());
      }
    }
  }

  void AddComplete(const Path& path) {
    if (std::ranges::count(complete_, path) > 0) return;
    complete_.push_back(path);
    loss_sums_.push_back(0);
    pair_[0] = path;
    for (size_t i = 0; i < complete_.size(); ++i) {
      pair_[1] = complete_[i];
      const Weight weight = context_.Weigh(pair_);
      const bool itself = i + 1 == complete_.size();
      loss_sums_[i] += weight;
      if (!itself) loss_sums_.back() += weight;
      if (weight >= best_weight_) continue;
      best_weight_ = weight;
      best_ = itself ? Paths{path} : Paths{complete_[i], path};
    }
    const auto count = static_cast<double>(complete_.size());
    loss_per_hop_ = 0;
    for (size_t i = 0; i < complete_.size(); ++i) {
      loss_per_hop_ += loss_sums_[i] / count /
                       static_cast<double>(complete_[i].size()) / count;
    }
  }

  // Infinite for a path to prune.
  double Cost(uint32_t id) {
    Trace(id, pair_[0]);
    Weight sum = 0;
    // No partner is lighter than the shortest path, and sharing never helps.
    if (ParallelWeight(context_.Weigh({pair_.data(), 1}), least_weight_) >=
        best_weight_) {
      return kInfinity;
    }
    for (const Path& complete : complete_) {
      pair_[1] = complete;
      sum += context_.Weigh(pair_);
    }
    return sum / static_cast<double>(complete_.size()) +
           loss_per_hop_ * hops_to_go_[partials_[id].end];
  }

  HeuristicContext& context_;
  const Network& network_;
  IdVector<NodeId, double> hops_to_go_;
  std::vector<Partial> partials_;
  std::vector<Open> open_;
  Paths complete_;
  std::vector<Weight> loss_sums_;  // Of each complete path beside them all.
  double loss_per_hop_ = 0;
  Weight least_weight_ = 0;
  std::array<Path, 2> pair_;
  Paths best_;
  Weight best_weight_ = kInfinity;
};

}  // namespace

Paths BestFirstPair(HeuristicContext& context, const Path& shortest,
                    int complete_paths) {
  return BestFirstSearch(context, shortest).Run(complete_paths);
}

}  // namespace nines
