#include "core/spine/spine.h"

#include <algorithm>

#include "core/spine/spine_methods.h"

namespace nines {
namespace {

// Whether the exact search should end within a few seconds.
bool Affordable(const SpineModel& model, double tree_count, double seconds) {
  const auto nodes = static_cast<double>(model.network.node_count());
  const double steps_per_tree =
      model.problem.objective.with_backup
          ? nodes * static_cast<double>(model.pairs.size())
          : 10 * nodes;
  return tree_count * steps_per_tree <= 2e8 * (seconds > 0 ? seconds : 5);
}

double TreeCountOrInfinity(const SpineModel& model) {
  const size_t cycles = model.usable.size() + 1 - model.network.node_count();
  return cycles > 60 ? kInfinity : CountSpanningTrees(model.network);
}

}  // namespace

Spine DesignSpine(const SpineProblem& problem, const SpineOptions& options,
                  const Control& given) {
  const Control control =
      options.seconds > 0 ? given.Within(options.seconds) : given;
  const SpineModel model(problem, control);
  if (control.Interrupted()) return {};
  BestSpine best(model, control);
  const SpineSearch search = {model, options, control, best};
  bool listed = false;
  bool program_solved = false;
  switch (options.method) {
    case SpineMethod::kAutomatic:
      if (const double trees = TreeCountOrInfinity(model);
          Affordable(model, trees, options.seconds)) {
        listed = ListTrees(search, true, trees);
      } else {
        Anneal(search);
      }
      break;
    case SpineMethod::kAllTrees:
      listed = ListTrees(search, false, TreeCountOrInfinity(model));
      break;
    case SpineMethod::kIntegerProgram:
      program_solved = SolveIntegerProgram(search);
      break;
    case SpineMethod::kBetweenness:
      AvoidListHeuristic(search);
      break;
    case SpineMethod::kDegreeBetweenness:
      DegreeBetweennessHeuristic(search);
      break;
    case SpineMethod::kTreeOrder:
      TreeOrderHeuristic(search);
      break;
  }
  Spine spine = best.Get();
  spine.program_solved = program_solved;
  spine.proven = listed && model.labels.exact();
  spine.bound = model.bound;
  if (spine.links.empty()) return spine;
  const double value = spine.figures.Of(problem.objective);
  spine.proven = spine.proven || value <= model.bound * (1 + 1e-9);
  if (spine.proven) spine.bound = value;
  return spine;
}

std::vector<SpinePair> SpinePaths(const SpineProblem& problem,
                                  const std::vector<LinkId>& links,
                                  const Control& control) {
  const SpineModel model(problem, control);
  const Tree tree(problem.network, links);
  PairEvaluator evaluator(model);
  evaluator.Use(tree);
  std::vector<SpinePair> pairs;
  for (const NodePair& ends : model.pairs) {
    if (control.Interrupted()) return {};
    const PairFigures figures = evaluator.Evaluate(ends);
    pairs.push_back({ends, tree.PathBetween(ends.source, ends.target),
                     evaluator.backup(), figures.working, figures.pair});
  }
  return pairs;
}

}  // namespace nines
