add_library(nines_sdk STATIC attempts.cc client.cc connection.cc credentials.cc dialer.cc
  exchange.cc handshake.cc job.cc replica.cc replicas.cc resolver.cc target.cc transport.cc uplink.cc)
add_library(nines::sdk ALIAS nines_sdk)
target_include_directories(nines_sdk
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(nines_sdk PUBLIC nines_proto gRPC::grpc++ PRIVATE OpenSSL::SSL resolv)
set_target_properties(nines_sdk PROPERTIES POSITION_INDEPENDENT_CODE ON)
# As one file, since gRPC's headers take longer than all the code here.
set_target_properties(nines_sdk PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(nines_sdk PRIVATE ${NINES_LIGHT_OPTIMISATION})
nines_warnings(nines_sdk)

if(NINES_TESTS)
  foreach(example circuit_life first_route)
    add_executable(${example} examples/${example}.cc)
    target_link_libraries(${example} PRIVATE nines::sdk)
    target_compile_options(${example} PRIVATE -O0)
    nines_warnings(${example})
  endforeach()
endif()
