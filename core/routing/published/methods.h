// The published routing methods, to compare with the exact search. All are
// scored by the one evaluator, and none proves anything: a route that misses
// the target leaves the outcome undecided.
//
// They read only a query's source, first destination, target and max_paths.
// With a target, each returns its first path alone if that meets it. Only MMA
// goes beyond two paths.
#pragma once

#include <cstdint>
#include <memory>

#include "core/model/control.h"
#include "core/routing/query.h"
#include "core/routing/routing_graph.h"

namespace nines {

enum class Method {
  kExact,
  // From Feijoo et al., "Optimal double route search in a telecommunication
  // network" (2011).
  kFewestHops,     // The two paths of fewest hops.
  kMostAvailable,  // The two most available paths.
  kBhandari,       // The least weight shared, then the least sum.
  kBestFirst,      // The paper's own search.
  // From Yang, Trajanovski and Kuipers, "Availability-based path selection"
  // (2014).
  kTra,  // The best path, then the best without its links.
  kMra,  // The link-disjoint pair of least sum.
  kMma,  // The paper's own randomised search.
};

struct MethodOptions {
  Method method = Method::kExact;
  // For MMA.
  uint64_t seed = 0;
  int iterations = 0;  // Zero for the paper's ceil(log2(nodes)).
  // The best-first search stops after so many complete paths.
  int complete_paths = 10;
};

// Runs any method. A workspace for one thread, which serves any network.
class Router {
 public:
  Router();
  ~Router();
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  RouteResult Route(const RoutingGraph& graph, const RouteQuery& query,
                    const MethodOptions& options = {},
                    const Control& control = {});

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace nines
