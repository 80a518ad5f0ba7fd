# An outside project: it finds the installed SDK, or with NINES_GIT fetches it.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES C CXX)

if(NINES_GIT)
  include(FetchContent)
  FetchContent_Declare(nines GIT_REPOSITORY ${NINES_GIT} GIT_TAG ${NINES_TAG})
  FetchContent_MakeAvailable(nines)
else()
  find_package(nines 0.1 REQUIRED)
  if(NOT EXISTS ${nines_PROTO_DIR}/nines/v1/service.proto)
    message(FATAL_ERROR "the .proto files are not in ${nines_PROTO_DIR}")
  endif()
endif()

add_executable(first_route first_route.cc)
target_link_libraries(first_route PRIVATE nines::sdk)
