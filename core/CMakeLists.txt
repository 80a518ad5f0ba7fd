nines_library(nines_model
  SOURCES model/network.cc model/probability.cc
  USES Threads::Threads)

nines_library(nines_graph
  SOURCES graph/blocks.cc graph/cuts.cc graph/path_flow.cc
  USES nines_model)

nines_library(nines_routing
  SOURCES
    routing/best_first.cc
    routing/branch_and_bound.cc
    routing/brancher.cc
    routing/diagnosis.cc
    routing/evaluator.cc
    routing/exact_search.cc
    routing/heuristic_context.cc
    routing/incumbent.cc
    routing/label_search.cc
    routing/methods.cc
    routing/mma.cc
    routing/pair_pricing.cc
    routing/pair_region.cc
    routing/path_context.cc
    routing/path_finder.cc
    routing/price_model.cc
    routing/restrictions.cc
    routing/route_builder.cc
    routing/route_rules.cc
    routing/routing_graph.cc
  USES nines_graph)
