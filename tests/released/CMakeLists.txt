set(releases 8b206cd)

nines_test(released_tests
  SOURCES
    command_line_test.cc
    examples_test.cc
    store_test.cc
    transcript.cc
  USES nines_test_support)
list(JOIN releases "\",\"" quoted)
target_compile_definitions(released_tests PRIVATE "NINES_RELEASES=\"${quoted}\"")
add_dependencies(released_tests nines)

foreach(release ${releases})
  target_sources(released_tests PRIVATE ${release}/sdk/surface_test.cc)
  foreach(example circuit_life first_route)
    add_executable(${example}_${release} ${release}/sdk/${example}.cc)
    target_link_libraries(${example}_${release} PRIVATE nines::sdk)
    target_compile_options(${example}_${release} PRIVATE -O0)
    add_dependencies(released_tests ${example}_${release})
  endforeach()
endforeach()

nines_discover(released_tests postgresql. Released/Backups.* PROCESSORS ${NINES_SLOTS_OF_A_CORE} ${on_postgres})
