// The stand-ins (pair_plan.h) of one pair's working paths.
//
// Thousands of working paths have a few stand-ins between them. So the lightest
// path of all is tried first. If the working path takes one of its links, the
// lightest without that link is tried, and so on, and all are remembered. The
// first that the working path leaves alone is the lightest of a larger set of
// paths than need be, and so it will do. A working path always gets the same.
//
// A workspace for one thread.
#pragma once

#include <span>
#include <vector>

#include "core/spine/pair_plan.h"

namespace nines {

class StandIns {
 public:
  explicit StandIns(const PlanRules& rules)
      : rules_(rules), banned_(rules.working.size()) {}

  void Use(const NodePair& ends);
  // From the source on, without the links that are `taken`. Empty if there is
  // no such path. Valid until the next call.
  std::span<const PlanArc* const> For(const IdVector<LinkId, uint8_t>& taken);

  uint64_t steps() const { return steps_; }

 private:
  // The lightest path without `banned` and what those before it ban.
  struct Candidate {
    uint32_t before;
    LinkId banned;
    uint32_t first = 0;  // In `arcs_`.
    uint32_t count = 0;
  };

  void Add(uint32_t before, LinkId banned);

  const PlanRules& rules_;
  NodePair ends_{kNone<NodeId>, kNone<NodeId>};
  Dijkstra to_source_;
  Dijkstra dijkstra_;
  IdVector<LinkId, uint8_t> banned_;
  std::vector<Candidate> candidates_;
  std::vector<const PlanArc*> arcs_;
  // For each of `arcs_`, the candidate that bans it too. Zero until needed.
  std::vector<uint32_t> without_;
  uint64_t steps_ = 0;
};

}  // namespace nines
