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

find_package(PkgConfig REQUIRED)
pkg_check_modules(CBC REQUIRED IMPORTED_TARGET cbc osi-clp)
nines_library(nines_design
  SOURCES
    design/admissibility.cc
    design/betweenness.cc
    design/pair_batch.cc
    design/plan.cc
    design/spine.cc
    design/spine_annealing.cc
    design/spine_chain.cc
    design/spine_heuristics.cc
    design/spine_listing.cc
    design/spine_model.cc
    design/spine_program.cc
    design/tree.cc
    design/upgrade.cc
  USES nines_routing)
target_link_libraries(nines_design PRIVATE PkgConfig::CBC)
# At -O3, GCC 12 fuses the loops over lanes and then fails to vectorise them.
set_source_files_properties(design/pair_batch.cc PROPERTIES COMPILE_OPTIONS "-O2;-ftree-vectorize")

nines_library(nines_analysis
  SOURCES
    analysis/capacity.cc
    analysis/claims.cc
    analysis/composite_paths.cc
    analysis/connectivity.cc
    analysis/inference.cc
    analysis/merge_plan.cc
    analysis/partition_tables.cc
    analysis/protected_network.cc
    analysis/protection.cc
    analysis/sla.cc
    analysis/splitting.cc
    analysis/state_space.cc
    analysis/worst_contention.cc
  USES nines_routing)

find_package(Boost REQUIRED)
find_library(SVM_LIBRARY svm REQUIRED)
nines_library(nines_statistics
  SOURCES analysis/estimation.cc analysis/rate_regression.cc analysis/statistics.cc
  USES nines_model)
target_link_libraries(nines_statistics PRIVATE Boost::headers ${SVM_LIBRARY})

# It does not link nines_analysis, so that each can check the other.
nines_library(nines_simulation
  SOURCES
    analysis/dedicated_scenario.cc
    analysis/importance.cc
    analysis/shared_scenario.cc
    analysis/simulation.cc
  USES nines_statistics)
