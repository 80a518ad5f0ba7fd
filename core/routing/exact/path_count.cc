#include "core/routing/exact/path_count.h"

#include <algorithm>

namespace nines {
namespace {

class PathCounter {
 public:
  explicit PathCounter(const RouteRules& rules)
      : rules_(rules),
        missing_(rules.query().min_paths - rules.fixed_count()) {}

  // False once there are enough, or the steps are used up.
  bool ListFrom(NodeId node) {
    if (rules_.IsDestination(node)) {
      if (rules_.AllowsPath(links_) &&
          std::ranges::count(rules_.query().fixed, links_) == 0)
        --missing_;
      return missing_ > 0;
    }
    nodes_.push_back(node);
    for (const Arc& arc : rules_.network().arcs(node)) {
      if (++steps_ > kMostSteps || nodes_.size() > kMostHops) return false;
      if (std::ranges::count(nodes_, arc.head) > 0) continue;
      links_.push_back(arc.link);
      if (!ListFrom(arc.head)) return false;
      links_.pop_back();
    }
    nodes_.pop_back();
    return true;
  }
  uint64_t steps() const { return steps_; }

 private:
  static constexpr uint64_t kMostSteps = 4096;
  static constexpr size_t kMostHops = 256;

  const RouteRules& rules_;
  int missing_;
  uint64_t steps_ = 0;
  std::vector<NodeId> nodes_;
  Path links_;
};

}  // namespace

bool HasTooFewPaths(PathContext& context) {
  // For two, the search is as quick.
  const RouteQuery& query = context.query();
  if (query.min_paths <= std::max(2, context.rules().fixed_count()))
    return false;
  PathCounter counter(context.rules());
  const bool too_few = counter.ListFrom(query.source);
  context.meter().Spend(counter.steps() / 4);
  return too_few;
}

}  // namespace nines
