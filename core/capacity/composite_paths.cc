#include "core/capacity/composite_paths.h"

#include <bit>
#include <set>

#include "core/capacity/state_space.h"
#include "core/graph/max_flow.h"

namespace nines {
namespace {

using LinkSet = uint64_t;

constexpr size_t kMaxListingSteps = 3'000'000;
// The listing stops here, as if interrupted.
constexpr size_t kMaxSuccesses = 100'000;

LinkSet Only(LinkId link) { return LinkSet{1} << Index(link); }
bool Inside(LinkSet part, LinkSet whole) { return (part & ~whole) == 0; }

// Without those that contain another. Interruption leaves some out.
std::vector<LinkSet> Minimal(std::vector<LinkSet> sets, Meter& meter) {
  std::ranges::stable_sort(sets, {},
                           [](LinkSet set) { return std::popcount(set); });
  std::vector<LinkSet> minimal;
  for (const LinkSet set : sets) {
    if (!meter.Spend(minimal.size()) && minimal.size() >= 1000) break;
    if (std::ranges::none_of(minimal,
                             [&](LinkSet other) { return Inside(other, set); }))
      minimal.push_back(set);
  }
  return minimal;
}

class Composer {
 public:
  Composer(const CapacityProblem& problem, const std::vector<Path>& paths,
           double demand, bool improved, Meter& meter)
      : problem_(problem),
        solver_(problem.network, problem.source, problem.target),
        demand_(demand),
        improved_(improved),
        meter_(meter) {
    for (const Path& path : paths) {
      NodeId node = problem.source;
      LinkSet& set = paths_.emplace_back();
      for (const LinkId link : path) {
        set |= Only(link);
        (problem.network.link(link).source == node ? forward_ : backward_) |=
            Only(link);
        node = problem.network.Opposite(link, node);
      }
    }
    Grow({0, solver_.Empty()});
  }

  std::vector<LinkSet> successes() const {
    return {successes_.begin(), successes_.end()};
  }
  bool stopped() const {
    return meter_.interrupted() || successes_.size() >= kMaxSuccesses;
  }
  uint64_t flow_computations() const { return flow_computations_; }

 private:
  struct Composite {
    LinkSet links;
    Flow flow;
  };

  bool Eligible(LinkSet links) {
    meter_.Spend(tried_.size());
    return std::ranges::none_of(
        tried_, [&](LinkSet tried) { return Inside(tried, links); });
  }

  LinkSet SaturatedUnilateral(const Flow& flow) const {
    LinkSet saturated = 0;
    for (const LinkId link : problem_.network.links()) {
      const double along =
          (forward_ & Only(link)) != 0 ? flow.on[link] : -flow.on[link];
      if (Saturates(along, problem_.links[link].full)) saturated |= Only(link);
    }
    return saturated & (forward_ ^ backward_);
  }

  void Record(Composite success) {
    for (const LinkId link : problem_.network.links()) {
      if (improved_ && success.flow.on[link] == 0) success.links &= ~Only(link);
    }
    successes_.insert(success.links);
  }

  void Grow(const Composite& from) {
    const LinkSet useless = improved_ ? SaturatedUnilateral(from.flow) : 0;
    std::vector<LinkSet> additions;
    for (const LinkSet path : paths_) {
      if ((path & useless) == 0 && !Inside(path, from.links))
        additions.push_back(path & ~from.links);
    }
    std::vector<Composite> grown;
    for (const LinkSet addition : Minimal(std::move(additions), meter_)) {
      const LinkSet links = from.links | addition;
      if (stopped() || !Eligible(links)) continue;
      ++flow_computations_;
      meter_.Spend(100);
      solver_.Raise(
          grown.emplace_back(Composite{links, from.flow}).flow, demand_,
          [&](LinkId link) {
            return (links & Only(link)) != 0 ? problem_.links[link].full : 0;
          });
    }
    std::ranges::stable_sort(grown, {}, [](const Composite& composite) {
      return -composite.flow.value;
    });
    const size_t tried_before = tried_.size();
    for (const Composite& composite : grown) {
      if (stopped()) break;
      if (Carries(composite.flow.value, demand_)) {
        Record(composite);
      } else {
        Grow(composite);
      }
      tried_.push_back(composite.links);
    }
    tried_.resize(tried_before);
  }

  const CapacityProblem& problem_;
  MaxFlow solver_;
  double demand_;
  bool improved_;
  Meter& meter_;
  std::vector<LinkSet> paths_;
  // The links that some path crosses from source to target, and the other way.
  LinkSet forward_ = 0;
  LinkSet backward_ = 0;
  // Every minimal success that contains one of these has been found.
  std::vector<LinkSet> tried_;
  std::set<LinkSet> successes_;
  uint64_t flow_computations_ = 0;
};

// The chance that no set is wholly up.
Bounds NoneUp(const Network& network, const std::vector<LinkSet>& sets,
              const Control& control) {
  const Works works = [&](const Levels& levels, std::vector<Need>& needs) {
    LinkSet up = 0;
    for (const LinkId link : network.links()) {
      if (network.LinkIsUp(link, [&](RiskId risk) { return levels[risk] > 0; }))
        up |= Only(link);
    }
    const auto found = std::ranges::find_if(
        sets, [&](LinkSet set) { return Inside(set, up); });
    if (found == sets.end()) return false;
    for (const LinkId link : network.links()) {
      if ((*found & Only(link)) != 0) NeedLink(network, link, 1, needs);
    }
    return true;
  };
  return DecomposeStates(TwoLevels(network), works, 0, control);
}

}  // namespace

std::optional<std::vector<Path>> SimplePaths(const CapacityProblem& problem) {
  const Network& network = problem.network;
  if (network.link_count() > kMaxCompositeLinks) return std::nullopt;
  std::vector<Path> paths;
  Path path;
  IdVector<NodeId, int> visited(network.node_count());
  size_t steps = 0;
  const auto within_limits = [&] {
    return paths.size() <= kMaxSimplePaths && steps <= kMaxListingSteps;
  };
  const std::function<void(NodeId)> walk = [&](NodeId node) {
    ++steps;
    if (node == problem.target) return paths.push_back(path);
    visited[node] = 1;
    for (const Arc& arc : network.arcs(node)) {
      if (visited[arc.head] != 0 || problem.links[arc.link].full == 0 ||
          !within_limits())
        continue;
      path.push_back(arc.link);
      walk(arc.head);
      path.pop_back();
    }
    visited[node] = 0;
  };
  walk(problem.source);
  if (!within_limits()) return std::nullopt;
  return paths;
}

SuccessSets ComposePaths(const CapacityProblem& problem,
                         const std::vector<Path>& paths, double demand,
                         bool improved, const Control& control) {
  control.Report({"composing paths"});
  Meter meter;
  meter.Start(control);
  const Composer composer(problem, paths, demand, improved, meter);
  const std::vector<LinkSet> minimal = Minimal(composer.successes(), meter);
  SuccessSets result = {
      {}, !composer.stopped(), {demand, {}, composer.flow_computations()}};
  for (const LinkSet set : minimal) {
    std::vector<LinkId>& links = result.sets.emplace_back();
    for (const LinkId link : problem.network.links()) {
      if ((set & Only(link)) != 0) links.push_back(link);
    }
  }
  if (result.complete)
    result.point.shortfall = NoneUp(problem.network, minimal, control);
  return result;
}

}  // namespace nines
