#include "core/connectivity/connectivity.h"

#include <set>
#include <utility>

#include "core/capacity/capacity.h"
#include "core/connectivity/partition_tables.h"
#include "core/graph/blocks.h"

namespace nines {
namespace {

constexpr int kMaxRuns = 200;
// The share of the time for bounds, which leaves the rest to an estimate.
constexpr double kBoundingShare = 0.7;
// The leap may take half of that, so that smaller steps can follow its failure.
constexpr double kLeapShare = kBoundingShare / 2;
// States less likely than a threshold are dropped. The first is coarse, to be
// cheap, and the least is near the end of a double's range.
constexpr double kFirstThreshold = 1e-7;
constexpr double kLeastThreshold = 1e-300;
// Of the lower bound: a million states dropped at this stay within kExactGap.
constexpr double kLeapThreshold = 1e-18;

struct Reduced {
  std::vector<NodeId> sweep;
  // Those on some simple path between the terminals.
  std::vector<LinkId> links;
};

Reduced Reduce(const Network& network, NodeId source, NodeId target) {
  Reduced reduced = {{source}, {}};
  IdVector<NodeId, LinkId> entered_by(network.node_count(), kNone<LinkId>);
  for (size_t i = 0; i < reduced.sweep.size(); ++i) {
    for (const Arc& arc : network.arcs(reduced.sweep[i])) {
      if (arc.head == source || entered_by[arc.head] != kNone<LinkId>) continue;
      entered_by[arc.head] = arc.link;
      reduced.sweep.push_back(arc.head);
    }
  }
  if (entered_by[target] == kNone<LinkId>) return reduced;
  const Blocks blocks(network);
  std::set<uint32_t> between;
  for (NodeId node = target; node != source;
       node = network.Opposite(entered_by[node], node)) {
    between.insert(blocks.block[entered_by[node]]);
  }
  for (const LinkId link : network.links()) {
    if (between.contains(blocks.block[link])) reduced.links.push_back(link);
  }
  return reduced;
}

}  // namespace

Connectivity SolveConnectivity(const Network& network, NodeId source,
                               NodeId target,
                               const ConnectivityOptions& options,
                               const Control& control) {
  const Control whole = control.Within(options.seconds);
  const Control bounding = control.Within(kBoundingShare * options.seconds);
  const Reduced reduced = Reduce(network, source, target);
  if (reduced.links.empty()) return {{1, 1}};
  const double ends = DownChance(network.weight(network.Risk(source)) +
                                 network.weight(network.Risk(target)));
  const auto with_ends = [&](double apart) {
    return ends + (1 - ends) * apart;
  };
  Connectivity result = {{ends, 1}};
  Bounds& bounds = result.apart;

  control.Report({"planning"});
  if (const auto plan =
          PlanMerges(network, reduced.links, reduced.sweep, target, bounding)) {
    for (const Part& part : *plan)
      result.width = std::max(result.width, part.boundary.size());
    const auto round = [&](double threshold, const Control& limit) {
      const auto found = MergeTables(network, *plan, source, target, threshold,
                                     options.max_bytes, limit);
      if (found)
        bounds.Tighten({with_ends(found->lower), with_ends(found->upper)});
      control.Report({"merging tables", 0, 0, bounds.upper, bounds.lower});
      return found.has_value();
    };
    // One cheap round gives the scale, and one leap from there usually ends it.
    // If the leap is too dear, the threshold falls step by step.
    double threshold = kFirstThreshold;
    for (bool leapt = false; threshold > kLeastThreshold &&
                             round(threshold, bounding) && !bounds.exact();
         threshold /= 100) {
      if (bounds.lower == 0 || std::exchange(leapt, true)) continue;
      const double far =
          std::clamp(kLeapThreshold * bounds.lower, kLeastThreshold, threshold);
      if (round(far, bounding.Within(kLeapShare * options.seconds)))
        threshold = far;
      if (bounds.exact()) break;
    }
  }
  if (bounds.upper == 1 && !bounds.exact()) {
    const CapacityProblem unlimited = {
        network, source, target,
        IdVector<LinkId, LinkCapacity>(network.link_count())};
    bounds.Tighten(SolveCapacity(unlimited, 1, 0, bounding).shortfall);
  }
  if (bounds.exact()) return result;

  control.Report({"sampling", 0, 0, bounds.upper, bounds.lower});
  if (const auto found = EstimateApart(network, source, target, options.seed,
                                       kMaxRuns, whole)) {
    result.estimate = {with_ends(found->mean), with_ends(found->low),
                       with_ends(found->high)};
  }
  return result;
}

}  // namespace nines
