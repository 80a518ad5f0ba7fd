// What the spine methods share: the problem worked out once, the figures of a
// pair on a tree, and the best tree so far.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

#include "core/graph/blocks.h"
#include "core/graph/cuts.h"
#include "core/graph/dijkstra.h"
#include "core/spine/spine.h"
#include "core/spine/tree.h"

namespace nines {

// Immutable.
struct SpineModel {
  // The floors and the bound are unfinished if `control` interrupts.
  SpineModel(const SpineProblem& given, const Control& control);

  // The objective's value for a pair cannot be below this, if its working path
  // weighs `working` outside the bridges.
  double LeastValue(size_t pair, Weight working) const;
  // Infinite where there are surely too many to list.
  double TreeCount() const;
  // No simple path weighs more than this outside the bridges.
  Weight HeaviestPath(const IdVector<LinkId, Weight>& weights) const;

  const SpineProblem& problem;
  const Network& network;
  Blocks blocks;
  CutLabels labels;
  std::vector<LinkId> usable;
  IdVector<LinkId, double> down_on;  // The unavailability in the spine.
  // Their weights sum to 1.
  std::vector<NodePair> pairs;
  // For each pair: the weight of its bridges, and the least of the rest of a
  // working path and of a backup.
  struct Floor {
    Weight bridges, working, backup;
    double value = 0;  // The LeastValue of these.
  };
  std::vector<Floor> floors;
  // Makes one more spine link in a backup outweigh everything else.
  Weight spine_penalty = 0;
  // On the objective, for any tree.
  double bound = 0;
};

struct PairFigures {
  double working = 0;
  double pair = 0;
  int hops = 0;
};

// A workspace for one thread.
class PairEvaluator {
 public:
  explicit PairEvaluator(const SpineModel& model);

  // The tree must stay rooted and unchanged while it is in use.
  void Use(const Tree& tree);

  // Leaves `pair` at 1 if there is no backup.
  PairFigures Evaluate(const NodePair& ends);
  // Of the last backup.
  const Path& backup() const { return backup_; }

 private:
  void Update(LinkId link);

  const SpineModel& model_;
  const Tree* tree_ = nullptr;
  IdVector<LinkId, Weight> cost_;
  Dijkstra dijkstra_;
  Path working_;
  Path backup_;
};

// Safe for any number of threads.
class BestSpine {
 public:
  BestSpine(const SpineModel& model, const Control& control)
      : model_(model), control_(control), bound_(model.bound) {}

  // Evaluates an admissible, rooted tree on so many threads, and keeps it if it
  // is better. `value`, its objective if known, may spare the evaluation.
  void Offer(const Tree& tree, std::optional<double> value = {},
             int threads = 1);

  // Trees above this are worse than the best, and not tied with it.
  double cutoff() const { return cutoff_; }
  Spine Get() const;
  // Records that no admissible tree is below `bound`. For one thread at a time.
  void RaiseBound(double bound) { bound_ = std::max(bound_.load(), bound); }
  double bound() const { return bound_; }
  void Report(std::string_view phase, uint64_t done, uint64_t total) const;

 private:
  std::optional<SpineFigures> Evaluate(const Tree& tree, int threads) const;

  const SpineModel& model_;
  const Control& control_;
  mutable std::mutex mutex_;
  Spine best_;
  std::atomic<double> cutoff_ = kInfinity;
  std::atomic<double> bound_;
};

// The mean unavailability of the working paths of all pairs, in linear time.
// `sums` is scratch space.
double MeanWorking(const SpineModel& model, const Tree& tree,
                   IdVector<NodeId, double>& sums);

}  // namespace nines
