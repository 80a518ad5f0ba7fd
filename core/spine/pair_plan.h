// What one pair assumes of a tree: its plan.
//
// A plan is a working path, a backup, and for each link of the backup whether
// it is off the spine, or on it and pointing a given way. Every admissible tree
// gives each pair a plan, its real plan, and what follows holds of all those.
//
// Think of the tree as hanging from the working path. Any other spine link then
// points down, away from both ends of the pair. A stretch of the backup on the
// spine is a path of the tree, so it first climbs and then descends. It cannot
// climb from the working path, nor descend onto it.
//
// A backup that avoids the spine needs one more step, since it is not the
// cheapest that the tree allows. Of the paths that share only bridges with the
// working path, let the stand-in be one that is lightest when all links count
// as off. Let `gain` be the most that any link's weight falls by being on. Then
//
//   the backup's weight >= its weight all off - gain × its spine links
//     >= the stand-in's weight all off - gain × the stand-in's spine links,
//
// because no path is lighter than the stand-in, and none has fewer spine links
// than the backup. The stand-in depends on the working path alone, so the real
// plan lists its links in place of the backup's, and counts off - gain for each
// that is on the spine. The stand-in too is a path that climbs and descends.
// Where gains differ much that says little, and the real backup is kept.
#pragma once

#include <cstdint>
#include <vector>

#include "core/spine/spine_model.h"

namespace nines {

// The ways to use a link. Forward is from its source to its target: for a
// working path the way it runs, and for a backup the way the link points.
enum LinkUse : uint32_t {
  kWorkForward,
  kWorkBackward,
  kOnForward,
  kOnBackward,
  kOffSpine,
  kLinkUses,
};

struct PairPlan {
  // Of the working path and backup together, bridges aside.
  double unavailability = 0;
  // Each is LinkUse × stride + link. Bridges are left out.
  std::vector<uint32_t> uses;
};

// An arc, with the uses of crossing it and the weights that plans count.
struct PlanArc {
  NodeId head;
  LinkId link;
  bool bridge;
  // `work_back` is of a working path that crosses it the other way.
  uint32_t work, work_back, descend, climb, off;
  Weight working_weight, on_weight, off_weight;
};

// What all plans of a problem share. Immutable.
struct PlanRules {
  explicit PlanRules(const SpineModel& given);

  LinkUse WayOf(uint32_t use) const { return LinkUse{use / stride}; }
  LinkId LinkOf(uint32_t use) const { return LinkId{use % stride}; }

  // With each unit of weight on the working path, the unavailability of a
  // pair's real plan grows by at least this much: the least chance that its
  // backup is down, times the least slope of DownChance.
  double LeastSlope(size_t pair) const {
    return DownChance(model.floors[pair].backup) * std::exp(-heaviest_working);
  }

  const SpineModel& model;
  uint32_t stride;  // The number of links, padded to whole vector registers.
  bool has_stand_ins = false;
  // As plans count them. Zero for bridges.
  IdVector<LinkId, Weight> working, backup_on, backup_off;
  Weight heaviest_working = 0;
  Weight heaviest_backup = 0;
  // The working weights as parts of the heaviest path, padded to `stride`.
  std::vector<float> lengths;
  IdVector<NodeId, std::vector<PlanArc>> arcs;
  Tree any_tree;
};

}  // namespace nines
