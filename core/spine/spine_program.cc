// The paper's problem 1 as an integer program: one unit of working flow and one
// of backup flow for each pair, on different links, the working flow on the
// tree.
//
// Two changes keep the optimum and let CBC finish. Only the tree's variables
// are integer, since the flows follow from them. And the tree is oriented away
// from each node in turn, with working flows held to that orientation, which
// makes the linear relaxation much tighter.
#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <ClpEventHandler.hpp>
#include <OsiClpSolverInterface.hpp>
#include <map>

#include "core/spine/admissibility.h"
#include "core/spine/spine_methods.h"

namespace nines {
namespace {

class Program {
 public:
  explicit Program(const SpineModel& model)
      : model_(model), network_(model.network) {
    const auto tree_size = static_cast<double>(network_.node_count() - 1);
    const int size_row = AddRow(tree_size, tree_size);
    for (const LinkId link : network_.links()) {
      Set(size_row, AddColumn(0, network_.usable(link) ? 1 : 0), 1);
    }
    // Every pair needs a backup, whether or not it counts in the objective.
    std::map<std::pair<NodeId, NodeId>, double> weights;
    for (const NodePair& pair : model.pairs)
      weights[std::minmax(pair.source, pair.target)] += pair.weight;
    double heaviest = 1e-300;
    for (const LinkId link : model.usable)
      heaviest = std::max(heaviest, model.problem.on[link]);
    const double scale = static_cast<double>(model.pairs.size()) / heaviest;
    for (const NodeId source : network_.nodes()) {
      const int orientation = Orient(source);
      for (const NodeId target : network_.nodes()) {
        if (source < target)
          AddPair(source, target, orientation,
                  scale * weights[{source, target}]);
      }
    }
  }

  // Column i is whether link i is in the tree.
  void LoadInto(OsiClpSolverInterface& solver) const {
    const CoinPackedMatrix matrix(true, rows_.data(), columns_.data(),
                                  values_.data(),
                                  static_cast<CoinBigIndex>(values_.size()));
    solver.loadProblem(matrix, nullptr, upper_.data(), costs_.data(),
                       row_low_.data(), row_high_.data());
    for (const LinkId link : network_.links())
      solver.setInteger(static_cast<int>(link));
  }

 private:
  int AddColumn(double cost, double upper) {
    costs_.push_back(cost);
    upper_.push_back(upper);
    return static_cast<int>(costs_.size()) - 1;
  }
  int AddRow(double low, double high) {
    row_low_.push_back(low);
    row_high_.push_back(high);
    return static_cast<int>(row_low_.size()) - 1;
  }
  void Set(int row, int column, double value) {
    rows_.push_back(row);
    columns_.push_back(column);
    values_.push_back(value);
  }

  // Two columns for each link, one a direction. Returns the first.
  int AddArcColumns(double scale) {
    const int first = static_cast<int>(costs_.size());
    for (const LinkId link : network_.links()) {
      for (int direction = 0; direction < 2; ++direction) {
        AddColumn(scale * model_.problem.on[link],
                  network_.usable(link) ? 1 : 0);
      }
    }
    return first;
  }
  int ArcColumn(int first, LinkId link, NodeId tail) const {
    return first + 2 * static_cast<int>(link) +
           (network_.link(link).source == tail ? 0 : 1);
  }

  int Orient(NodeId root) {
    const int first = AddArcColumns(0);
    for (const LinkId link : network_.links()) {
      const int row = AddRow(0, 0);
      Set(row, static_cast<int>(link), -1);
      for (const int direction : {0, 1})
        Set(row, first + 2 * static_cast<int>(link) + direction, 1);
    }
    for (const NodeId node : network_.nodes()) {
      const int row = AddRow(node == root ? 0 : 1, node == root ? 0 : 1);
      for (const Arc& arc : network_.arcs(node))
        Set(row, ArcColumn(first, arc.link, arc.head), 1);
    }
    return first;
  }

  int AddFlow(NodeId source, NodeId target, double scale) {
    const int first = AddArcColumns(scale);
    for (const NodeId node : network_.nodes()) {
      if (node == target) continue;
      const int row = AddRow(node == source ? 1 : 0, node == source ? 1 : 0);
      for (const Arc& arc : network_.arcs(node)) {
        Set(row, ArcColumn(first, arc.link, node), 1);
        Set(row, ArcColumn(first, arc.link, arc.head), -1);
      }
    }
    return first;
  }

  void AddPair(NodeId source, NodeId target, int orientation, double scale) {
    const int working = AddFlow(source, target, scale);
    const int backup = AddFlow(source, target, 0);
    for (const LinkId link : network_.links()) {
      const int apart = AddRow(
          0, network_.usable(link) && model_.blocks.IsBridge(link) ? 2 : 1);
      for (const int arc :
           {2 * static_cast<int>(link), 2 * static_cast<int>(link) + 1}) {
        Set(apart, working + arc, 1);
        Set(apart, backup + arc, 1);
        const int on_tree = AddRow(-COIN_DBL_MAX, 0);
        Set(on_tree, working + arc, 1);
        Set(on_tree, orientation + arc, -1);
      }
    }
  }

  const SpineModel& model_;
  const Network& network_;
  std::vector<double> costs_, upper_, row_low_, row_high_, values_;
  std::vector<int> rows_, columns_;
};

void OfferSolution(const SpineSearch& search, const double* solution) {
  if (solution == nullptr) return;
  std::vector<LinkId> chosen = search.model.usable;
  std::erase_if(chosen,
                [&](LinkId link) { return solution[Index(link)] < 0.5; });
  const Network& network = search.model.network;
  chosen = FirstSpanningLinks(network, chosen);
  if (chosen.size() + 1 < network.node_count()) return;
  const Tree tree(network, chosen);
  if (Admissibility(search.model.labels).Everywhere(tree))
    search.best.Offer(tree);
}

// Both solvers copy their handlers, and own the copies.
class StopSimplex final : public ClpEventHandler {
 public:
  explicit StopSimplex(const Control& control) : control_(&control) {}
  int event(Event which) override {
    return which == endOfIteration && control_->Interrupted() ? 0 : -1;
  }
  ClpEventHandler* clone() const override { return new StopSimplex(*this); }

 private:
  const Control* control_;
};

class FollowSearch final : public CbcEventHandler {
 public:
  explicit FollowSearch(const SpineSearch& search) : search_(&search) {}
  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    if (which == solution || which == heuristicSolution)
      OfferSolution(*search_, model_->bestSolution());
    search_->best.Report("integer program", model_->getNodeCount(), 0);
    return search_->control.Interrupted() ? stop : noAction;
  }
  CbcEventHandler* clone() const override { return new FollowSearch(*this); }

 private:
  const SpineSearch* search_;
};

}  // namespace

bool SolveIntegerProgram(const SpineSearch& search) {
  search.best.Report("integer program", 0, 0);
  OsiClpSolverInterface solver;
  solver.messageHandler()->setLogLevel(0);
  Program(search.model).LoadInto(solver);
  const StopSimplex stop_simplex(search.control);
  solver.getModelPtr()->passInEventHandler(&stop_simplex);
  // Unlike initialSolve, this installs no handler for SIGINT.
  solver.resolve();
  if (search.control.Interrupted()) return false;
  CbcModel model(solver);
  model.setLogLevel(0);
  model.setNumberStrong(0);
  model.setNumberBeforeTrust(0);
  const FollowSearch follow(search);
  model.passInEventHandler(&follow);
  model.branchAndBound();
  OfferSolution(search, model.bestSolution());
  return model.isProvenOptimal() && !search.control.Interrupted();
}

}  // namespace nines
