// The ways to find a spine. Each offers admissible trees to `best`, and returns
// soon after `control` interrupts.
#pragma once

#include "core/spine/spine_model.h"

namespace nines {

struct SpineSearch {
  const SpineModel& model;
  const SpineOptions& options;
  const Control& control;
  BestSpine& best;
};

// Lists the trees if they are few. Otherwise it anneals, and then raises the
// bound by branching. Returns whether every tree was tried or ruled out.
bool SearchAutomatically(const SpineSearch& search);

// Grows every spanning tree from a root, one link at a time. With `prune`, a
// partial tree is dropped once it has a path without a backup or its bound
// passes the best. Returns whether it came to the end.
bool ListTrees(const SpineSearch& search, bool prune);

// Offers one admissible tree, quickly, unless `best` has one. Returns the
// processor time that its evaluation took.
double FindFirstSpine(const SpineSearch& search);
// Simulated annealing on link swaps, in independent chains on all threads.
void Anneal(const SpineSearch& search);

// The paper's problem 1 on CBC. Returns whether it was solved.
bool SolveIntegerProgram(const SpineSearch& search);

// The paper's heuristic: trees of least k-betweenness cost, with an avoid list.
void AvoidListHeuristic(const SpineSearch& search);
// Alashaikh, Gomes and Tipper's, as the paper describes it: trees of least cost
// by a blend of link degree and betweenness.
void DegreeBetweennessHeuristic(const SpineSearch& search);
// The first nodes × links trees in order of k-betweenness cost.
void TreeOrderHeuristic(const SpineSearch& search);

}  // namespace nines
