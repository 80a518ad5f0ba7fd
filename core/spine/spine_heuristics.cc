// The three published heuristics. Where the paper leaves a choice open, a
// comment says what was chosen.
#include <algorithm>
#include <set>
#include <tuple>

#include "core/spine/admissibility.h"
#include "core/spine/betweenness.h"
#include "core/spine/spine_methods.h"

namespace nines {
namespace {

using Costs = IdVector<LinkId, double>;
using Links = std::vector<LinkId>;

// The most central link costs 1.
Costs Inverted(Costs centrality) {
  const double highest = *std::ranges::max_element(centrality);
  for (double& value : centrality) value = highest - value + 1;
  return centrality;
}

Links ByCost(const SpineModel& model, const Costs& costs) {
  Links links = model.usable;
  // Rounded, so that the order of a sum does not decide between equal costs.
  std::ranges::stable_sort(
      links, {}, [&](LinkId link) { return std::round(costs[link] * 1e6); });
  return links;
}

// The cheapest tree that uses as few avoided links as it can.
template <class Avoided>
Tree CheapestTree(const Network& network, Links order, Avoided avoided) {
  std::stable_partition(order.begin(), order.end(),
                        [&](LinkId link) { return !avoided(link); });
  return {network, FirstSpanningLinks(network, order)};
}

// Offers each admissible tree once.
class Judge {
 public:
  explicit Judge(const SpineSearch& search)
      : search_(search), admissibility_(search.model.labels) {}

  bool Admits(const Tree& tree) {
    if (!admissibility_.Everywhere(tree)) return false;
    if (seen_.insert(tree.links()).second)
      search_.best.Offer(tree, {}, search_.control.threads);
    return true;
  }
  const Admissibility& admissibility() const { return admissibility_; }

 private:
  const SpineSearch& search_;
  Admissibility admissibility_;
  std::set<Links> seen_;
};

template <class Run>
void ForEachK(const SpineSearch& search, Run run) {
  for (int k = search.options.k.value_or(0); k <= search.options.k.value_or(2);
       ++k) {
    run(Inverted(LinkBetweenness(search.model.network, k, search.control)));
  }
}

// Of the pair without a backup, the end of lower mean cost, and of its links
// the one that starts their working path.
LinkId LinkToAvoid(const Network& network, const Costs& costs,
                   const Admissibility& found) {
  const auto mean_cost = [&](NodeId node) {
    double sum = 0;
    for (const Arc& arc : network.arcs(node)) sum += costs[arc.link];
    return sum / static_cast<double>(network.arcs(node).size());
  };
  const Path& path = found.blocked_path();
  const NodeId end = network.NodesOf(found.blocked_start(), path).back();
  return mean_cost(found.blocked_start()) < mean_cost(end) ? path.front()
                                                           : path.back();
}

// The links that working paths must share with their maximally disjoint
// backups. Those of the first few pairs will do, since every subset is then
// tried.
Links ConflictingLinks(const SpineSearch& search, const Tree& tree,
                       size_t most) {
  const SpineModel& model = search.model;
  Admissibility admissibility(model.labels);
  Dijkstra dijkstra;
  Links conflicts;
  Path backup;
  for (const NodeId start : model.network.nodes()) {
    if (conflicts.size() >= most || admissibility.From(tree, start)) continue;
    const Path& working = admissibility.blocked_path();
    const auto shared = [&](LinkId link) {
      return std::ranges::count(working, link) > 0 &&
             !model.blocks.IsBridge(link);
    };
    const NodeId end = model.network.NodesOf(start, working).back();
    dijkstra.Search(model.network, start, end,
                    [&](const Arc& arc) { return shared(arc.link) ? 1e6 : 1; });
    dijkstra.Trace(Index(end), backup);
    for (const LinkId link : backup) {
      if (shared(link) && std::ranges::count(conflicts, link) == 0)
        conflicts.push_back(link);
    }
  }
  conflicts.resize(std::min(conflicts.size(), most));
  return conflicts;
}

// Lawler's partition: the trees that have the first `forced` links of `links`
// and none of `banned`. `links` is the cheapest of them.
struct TreeFamily {
  double cost;
  Links links;
  size_t forced;
  Links banned;
  bool operator<(const TreeFamily& other) const {
    return std::tie(cost, links) > std::tie(other.cost, other.links);
  }
};

void ListInOrder(const SpineSearch& search, const Costs& costs, Judge& judge) {
  const Network& network = search.model.network;
  const Links order = ByCost(search.model, costs);
  const size_t total = network.node_count() * order.size();
  std::multiset<TreeFamily> families;
  const auto add = [&](Links preferred, Links banned, size_t still_wanted) {
    const size_t forced = preferred.size();
    std::ranges::copy_if(
        order, std::back_inserter(preferred),
        [&](LinkId link) { return std::ranges::count(banned, link) == 0; });
    TreeFamily family = {0, FirstSpanningLinks(network, preferred), forced,
                         std::move(banned)};
    if (family.links.size() + 1 < network.node_count()) return;
    for (const LinkId link : family.links) family.cost += costs[link];
    families.insert(std::move(family));
    // On large networks memory ends the list before the paper's count does.
    const size_t room = (size_t{64} << 20) / network.node_count();
    if (families.size() > std::min(still_wanted, room))
      families.erase(families.begin());
  };
  add({}, {}, total);
  for (size_t listed = 0; listed < total && !families.empty(); ++listed) {
    search.best.Report("trees in order of cost", listed, total);
    const TreeFamily family =
        std::move(families.extract(std::prev(families.end())).value());
    judge.Admits(Tree(network, family.links));
    for (size_t i = family.forced; i < family.links.size(); ++i) {
      if (search.control.Interrupted()) return;
      Links banned = family.banned;
      banned.push_back(family.links[i]);
      add({family.links.begin(),
           family.links.begin() + static_cast<ptrdiff_t>(i)},
          std::move(banned), total - listed);
    }
  }
}

}  // namespace

void AvoidListHeuristic(const SpineSearch& search) {
  const Network& network = search.model.network;
  Judge judge(search);
  ForEachK(search, [&](const Costs& costs) {
    const Links order = ByCost(search.model, costs);
    for (const bool reset : {false, true}) {
      IdVector<LinkId, int> avoid(network.link_count());
      for (size_t run = 0; run <= order.size(); ++run) {
        search.best.Report("avoid list", run, order.size());
        if (reset) std::ranges::fill(avoid, 0);
        if (run > 0)
          avoid[order[order.size() - run]] = search.options.avoid_iterations;
        // The paper repeats until a tree is admissible, which may be never.
        for (size_t tries = 0; tries < order.size(); ++tries) {
          if (search.control.Interrupted()) return;
          if (judge.Admits(CheapestTree(network, order, [&](LinkId link) {
                return avoid[link] > 0;
              }))) {
            break;
          }
          for (int& left : avoid) left = std::max(0, left - 1);
          avoid[LinkToAvoid(network, costs, judge.admissibility())] =
              search.options.avoid_iterations;
        }
      }
    }
  });
}

void DegreeBetweennessHeuristic(const SpineSearch& search) {
  constexpr size_t kMostConflicts = 10;
  const Network& network = search.model.network;
  // A link's degree is that of its two ends. Both measures are scaled to a
  // highest value of 1, and the higher the blend, the cheaper the link.
  Costs degree(network.link_count());
  for (const LinkId link : search.model.usable) {
    degree[link] =
        static_cast<double>(network.arcs(network.link(link).source).size() +
                            network.arcs(network.link(link).target).size());
  }
  const Costs betweenness = LinkBetweenness(network, 0, search.control);
  if (search.control.Interrupted()) return;
  const double top_degree = *std::ranges::max_element(degree);
  const double top_betweenness = *std::ranges::max_element(betweenness);
  Judge judge(search);
  for (int tenths = 0; tenths <= 10; ++tenths) {
    search.best.Report("blending degree and betweenness", tenths, 11);
    Costs costs(network.link_count());
    for (const LinkId link : search.model.usable) {
      costs[link] = -tenths * degree[link] / top_degree -
                    (10 - tenths) * betweenness[link] / top_betweenness;
    }
    const Links order = ByCost(search.model, costs);
    const Tree first =
        CheapestTree(network, order, [](LinkId) { return false; });
    if (judge.Admits(first)) continue;
    const Links conflicts = ConflictingLinks(search, first, kMostConflicts);
    for (size_t subset = 1; subset >> conflicts.size() == 0; ++subset) {
      if (search.control.Interrupted()) return;
      judge.Admits(CheapestTree(network, order, [&](LinkId link) {
        return (subset >>
                    (std::ranges::find(conflicts, link) - conflicts.begin()) &
                1) != 0;
      }));
    }
  }
}

void TreeOrderHeuristic(const SpineSearch& search) {
  Judge judge(search);
  ForEachK(search,
           [&](const Costs& costs) { ListInOrder(search, costs, judge); });
}

}  // namespace nines
