find_package(GTest CONFIG REQUIRED)

# nines_test(NAME SOURCES a_test.cc ... USES target ...)
function(nines_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_USES} GTest::gmock_main)
  # Tests spend their time in the code under test, so they compile unoptimised.
  target_compile_options(${name} PRIVATE -O0)
  target_precompile_headers(${name} PRIVATE <gmock/gmock.h>)
  nines_warnings(${name})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES TIMEOUT 300)
endfunction()
include(GoogleTest)

nines_library(nines_oracle
  SOURCES oracle/route_oracle.cc support/networks.cc
  USES nines_model)

nines_test(core_tests
  SOURCES
    core/graph/blocks_test.cc
    core/routing/evaluator_test.cc
    core/routing/exact_search_property_test.cc
    core/routing/exact_search_test.cc
    core/routing/methods_test.cc
  USES nines_routing nines_oracle)
