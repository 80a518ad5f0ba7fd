find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# deploy/test gives ctest this many slots for each core. A test that mostly waits takes just one.
set(NINES_SLOTS_OF_A_CORE 3)
set(waiting *Faults.*)

# nines_discover(TARGET PREFIX FILTER PROPERTY VALUE ...)
function(nines_discover target prefix filter)
  gtest_discover_tests(${target} TEST_PREFIX "${prefix}" TEST_FILTER ${filter}
    DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 300 ${ARGN})
endfunction()

# nines_test(NAME SOURCES a_test.cc ... USES target ...): ctest labels its tests NAME.
function(nines_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_USES} GTest::gmock_main)
  # Tests spend their time in the code under test, so they compile unoptimised.
  target_compile_options(${name} PRIVATE -O0)
  if(nines_test_support IN_LIST ARG_USES)
    target_precompile_headers(${name} REUSE_FROM nines_test_support)
  else()
    target_precompile_headers(${name} PRIVATE <gmock/gmock.h> <random> <stop_token> <thread>)
  endif()
  nines_warnings(${name})
  nines_discover(${name} "" -Replicas.*:${waiting} PROCESSORS ${NINES_SLOTS_OF_A_CORE} LABELS ${name})
endfunction()

# nines_link_first(TEST LIBRARY...): among the sanitizers' checks Clang inlines little, and of a
# template's copies the linker keeps the first. So the optimised libraries go before a test's objects.
function(nines_link_first test)
  if(NINES_SANITIZE)
    target_link_libraries(${test} PRIVATE ${ARGN})
    list(TRANSFORM ARGN REPLACE "(.+)" "$<TARGET_FILE:\\1>")
    target_link_options(${test} PRIVATE LINKER:--whole-archive ${ARGN} LINKER:--no-whole-archive)
  endif()
endfunction()

nines_library(nines_oracle
  SOURCES
    oracle/circuit_oracle.cc
    oracle/downtime_oracle.cc
    oracle/geo_oracle.cc
    oracle/protection_oracle.cc
    oracle/route_oracle.cc
    oracle/spine_oracle.cc
    oracle/state_oracle.cc
    support/cable_maps.cc
    support/networks.cc
    support/random_circuits.cc
    support/synthetic_log.cc
  USES nines_core_estimation nines_core_geo PkgConfig::GEOGRAPHICLIB)

file(GLOB_RECURSE core_tests CONFIGURE_DEPENDS core/*_test.cc)
nines_test(core_tests SOURCES ${core_tests} USES nines_oracle)
nines_link_included(core_tests PRIVATE ${core_tests})
get_directory_property(core_libraries DIRECTORY ${PROJECT_SOURCE_DIR}/core BUILDSYSTEM_TARGETS)
nines_link_first(core_tests ${core_libraries} nines_oracle)

if(NINES_PARTS STREQUAL core)
  return()
endif()

nines_library(nines_test_support
  SOURCES
    support/booking_load.cc
    support/browser.cc
    support/certificates.cc
    support/circuits.cc
    support/drills.cc
    support/files.cc
    support/messages.cc
    support/probes.cc
    support/process.cc
    support/relay.cc
    support/stores.cc
    support/workbooks.cc
  USES nines_oracle nines_service_formats nines_service_store nines::sdk GTest::gmock)
target_compile_options(nines_test_support PRIVATE -O0)
target_precompile_headers(nines_test_support PRIVATE <filesystem> <fstream> <random> <thread>
  <absl/container/flat_hash_map.h> <absl/strings/str_format.h> <gmock/gmock.h> <nines/client.h>)
set_source_files_properties(support/files.cc support/process.cc PROPERTIES
  COMPILE_DEFINITIONS
  "NINES_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";NINES_BIN_DIR=\"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}\"")

file(GLOB_RECURSE service_tests CONFIGURE_DEPENDS sdk/*_test.cc service/*_test.cc support/*_test.cc)
list(FILTER service_tests EXCLUDE REGEX "concurrency_test|/tests/service/formats/")
nines_test(service_tests SOURCES ${service_tests} USES nines_test_support nines_service_cli)
add_dependencies(service_tests nines first_route circuit_life)
nines_discover(service_tests "" ${waiting} LABELS service_tests)

# These two stand apart, so that the sanitizers need not build the rest.
file(GLOB reader_tests CONFIGURE_DEPENDS service/formats/*_test.cc)
nines_test(reader_tests SOURCES ${reader_tests} fuzz/parsers.cc USES nines_test_support)
nines_link_first(reader_tests nines_service_base nines_service_formats nines_service_formats_workbook)
nines_test(concurrency_tests
  SOURCES service/concurrency_test.cc
  USES nines_test_support nines_service_server_dispatch)

add_custom_target(sanitized_tests DEPENDS core_tests reader_tests)

# The same tests again on PostgreSQL, but for those that open no store of the run's kind.
set(postgres_state ${CMAKE_CURRENT_BINARY_DIR}/postgres.state)
foreach(verb start stop)
  add_test(NAME postgresql.${verb}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/support/postgres ${verb} ${postgres_state})
endforeach()
set_tests_properties(postgresql.start PROPERTIES FIXTURES_SETUP postgres)
set_tests_properties(postgresql.stop PROPERTIES FIXTURES_CLEANUP postgres)
set(storeless Bandwidth Cli Client *Command *Commands Export *Faults Fields Gml Kinds LinkMatching Logs Map Percent PublicData
  Reconnection SharedData Store Tokens WorkerPool)
list(JOIN storeless ".*:" storeless)
set(on_postgres FIXTURES_REQUIRED postgres ENVIRONMENT NINES_TEST_POSTGRES=${postgres_state})
foreach(tests service_tests concurrency_tests)
  nines_discover(${tests} postgresql. -${storeless}.* PROCESSORS ${NINES_SLOTS_OF_A_CORE} ${on_postgres})
endforeach()

# Every build compiles the fuzzer's entry; only deploy/fuzz can link it.
nines_library(nines_fuzz_entry SOURCES fuzz/main.cc)
if(NINES_SANITIZE MATCHES fuzzer)
  add_executable(nines_fuzz $<TARGET_OBJECTS:nines_fuzz_entry> fuzz/parsers.cc support/workbooks.cc)
  target_link_libraries(nines_fuzz PRIVATE nines_service_formats -fsanitize=fuzzer)
endif()

add_subdirectory(bench)
add_subdirectory(released)

# .ci/newer-libraries runs it from an outside project. Here it is only held to the warnings.
nines_library(nines_every_kind SOURCES package/every_kind.cc USES nines::sdk)
target_compile_options(nines_every_kind PRIVATE -O0)
