find_library(LEMON_LIBRARY lemon REQUIRED)
nines_library(nines_lemon_peer SOURCES lemon_suurballe.cc USES ${LEMON_LIBRARY})
# LEMON copies nodes before it fills them in.
target_compile_options(nines_lemon_peer PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
set_target_properties(nines_lemon_peer PROPERTIES CXX_STANDARD 17)

add_executable(nines_bench
  acceptance.cc
  analysis.cc
  bench.cc
  circuits.cc
  constrained.cc
  constrained_requests.cc
  design.cc
  failover.cc
  files.cc
  flood.cc
  geography.cc
  growth.cc
  peer.cc
  plot.cc
  production.cc
  risk.cc
  routes.cc
  service.cc)
target_link_libraries(nines_bench PRIVATE nines_test_support nines_service_cli  nines_lemon_peer)
target_compile_options(nines_bench PRIVATE -O1)
target_precompile_headers(nines_bench PRIVATE <nines/client.h> <absl/strings/str_format.h>)
add_dependencies(nines_bench nines)
nines_warnings(nines_bench)
