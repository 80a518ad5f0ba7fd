#include "core/routing/published/mma.h"

#include <algorithm>
#include <random>

namespace nines {
namespace {

class MinMinsSearch {
 public:
  MinMinsSearch(HeuristicContext& context, const Path& shortest, uint64_t seed)
      : context_(context),
        random_(seed),
        best_{shortest},
        best_weight_(context.Weigh(best_)) {}

  Paths Run(int iterations) {
    for (int count = 1; count < context_.max_paths() && !Done(); ++count) {
      const Paths start = best_;
      for (size_t i = 0; i < start.size(); ++i) {
        Paths paths = start;
        for (int round = 0; round <= iterations && !Done(); ++round) {
          // A bridge has no detour; the path as it stands is tried instead.
          Reroute(paths, i);
          TryDisjoint(paths);
          TrySharing(paths, i);
        }
      }
    }
    return best_;
  }

 private:
  bool Done() {
    return context_.Meets(best_weight_) || context_.meter().exhausted();
  }

  void Reroute(Paths& paths, size_t i) {
    const Network& network = context_.network();
    Path path = paths[i];
    const size_t position = random_() % path.size();
    const std::vector<NodeId> nodes = network.NodesOf(context_.source(), path);
    context_.UnmarkAll();
    context_.Mark(Network::Risk(path[position]));
    if (!context_.ShortestPath(nodes[position], nodes[position + 1], head_))
      return;
    const auto gap =
        path.erase(path.begin() + static_cast<ptrdiff_t>(position));
    path.insert(gap, head_.begin(), head_.end());
    network.EraseLoops(context_.source(), path);
    if (std::ranges::count(paths, path) == 0) paths[i] = std::move(path);
  }

  void Try(Paths& paths, const Path& extra) {
    if (std::ranges::count(paths, extra) > 0) return;
    paths.push_back(extra);
    const Weight weight = context_.Weigh(paths);
    if (weight < best_weight_) {
      best_ = paths;
      best_weight_ = weight;
    }
    paths.pop_back();
  }

  void TryDisjoint(Paths& paths) {
    context_.UnmarkAll();
    for (const Path& path : paths) context_.MarkLinksAndSrlgs(path);
    if (context_.ShortestPath(context_.source(), context_.destination(),
                              head_)) {
      Try(paths, head_);
    }
  }

  void TrySharing(Paths& paths, size_t i) {
    const Network& network = context_.network();
    const Path path = paths[i];
    const std::vector<NodeId> nodes = network.NodesOf(context_.source(), path);
    std::vector<size_t> queue;
    for (size_t position = 0; position < path.size(); ++position) {
      if (context_.Tolerable(path[position])) queue.push_back(position);
    }
    std::ranges::stable_sort(queue, {}, [&](size_t position) {
      return network.weight(Network::Risk(path[position]));
    });
    context_.UnmarkAll();
    context_.MarkLinksAndSrlgs(path);
    for (const size_t position : queue) {
      if (Done()) return;
      if (!context_.ShortestPath(nodes.front(), nodes[position], head_) ||
          !context_.ShortestPath(nodes[position + 1], nodes.back(), tail_)) {
        continue;
      }
      head_.push_back(path[position]);
      head_.insert(head_.end(), tail_.begin(), tail_.end());
      network.EraseLoops(context_.source(), head_);
      Try(paths, head_);
    }
  }

  HeuristicContext& context_;
  std::mt19937_64 random_;
  Paths best_;
  Weight best_weight_;
  Path head_;
  Path tail_;
};

}  // namespace

Paths MinMins(HeuristicContext& context, const Path& shortest, int iterations,
              uint64_t seed) {
  return MinMinsSearch(context, shortest, seed).Run(iterations);
}

}  // namespace nines
