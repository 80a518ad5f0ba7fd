#include "core/spine/pair_plan.h"

#include <algorithm>

#include "core/spine/vectorised.h"

namespace nines {
namespace {

// Stand-ins pay only while no link's weight falls below this part of `on`.
constexpr double kLeastPartKept = 0.5;

}  // namespace

PlanRules::PlanRules(const SpineModel& given)
    : model(given),
      stride(static_cast<uint32_t>(Padded(given.network.link_count()))),
      working(given.network.link_count()),
      backup_on(working),
      backup_off(working),
      lengths(stride),
      arcs(given.network.node_count()),
      any_tree(given.network, FirstSpanningLinks(given.network, given.usable)) {
  const SpineProblem& problem = model.problem;
  std::vector<LinkId> links = model.usable;
  std::erase_if(links, [&](LinkId id) { return model.blocks.IsBridge(id); });
  Weight gain = 0;
  for (const LinkId link : links)
    gain = std::max(gain, problem.off[link] - problem.on[link]);
  has_stand_ins =
      problem.avoid_spine && std::ranges::all_of(links, [&](LinkId link) {
        return problem.off[link] - gain >= kLeastPartKept * problem.on[link];
      });
  heaviest_working = model.HeaviestPath(problem.on);
  IdVector<LinkId, Weight> heavier(working.size());
  for (const LinkId link : links) {
    working[link] = problem.on[link];
    backup_off[link] = problem.off[link];
    backup_on[link] = has_stand_ins ? problem.off[link] - gain : working[link];
    heavier[link] = std::max(problem.on[link], problem.off[link]);
    if (working[link] > 0)
      lengths[Index(link)] =
          static_cast<float>(working[link] / heaviest_working);
  }
  heaviest_backup = model.HeaviestPath(heavier);
  for (const NodeId node : model.network.nodes()) {
    for (const auto& [head, link, weight] : model.network.arcs(node)) {
      const bool forward = model.network.link(link).target == head;
      const uint32_t along = (forward ? 0 : stride) + Index(link);
      const uint32_t against = (forward ? stride : 0) + Index(link);
      arcs[node].push_back({head, link, model.blocks.IsBridge(link), along,
                            against, kOnForward * stride + along,
                            kOnForward * stride + against,
                            kOffSpine * stride + Index(link), working[link],
                            backup_on[link], backup_off[link]});
    }
  }
}

}  // namespace nines
