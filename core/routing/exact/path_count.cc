#include "core/routing/exact/path_count.h"

#include <algorithm>

namespace nines {
namespace {

class PathCounter {
 public:
  explicit PathCounter(const RouteRules& rules)
      : rules_(rules), wanted_(rules.query().min_paths - rules.fixed_count()) {}

  // False once there are enough whatever their delays, or the steps are used
  // up.
  bool ListFrom(NodeId node) {
    if (rules_.IsDestination(node)) {
      if (rules_.AllowsPath(links_) &&
          std::ranges::count(rules_.query().fixed, links_) == 0)
        delays_ms_.push_back(Measure(rules_.network(), links_).delay_ms);
      return delays_ms_.size() < wanted_ ||
             rules_.query().max_delay_difference_ms < kInfinity;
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
  // Whether enough of the paths listed have delays that agree.
  bool HasEnough() {
    std::ranges::sort(delays_ms_);
    for (size_t last = wanted_ - 1; last < delays_ms_.size(); ++last) {
      if (rules_.DelaysAgree(delays_ms_[last + 1 - wanted_], delays_ms_[last]))
        return true;
    }
    return false;
  }
  uint64_t steps() const { return steps_; }

 private:
  static constexpr uint64_t kMostSteps = 4096;
  static constexpr size_t kMostHops = 256;

  const RouteRules& rules_;
  size_t wanted_;
  std::vector<double> delays_ms_;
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
  const bool too_few = counter.ListFrom(query.source) && !counter.HasEnough();
  context.meter().Spend(counter.steps() / 4);
  return too_few;
}

}  // namespace nines
