# find_package(nines) gives the target nines::sdk, and nines_PROTO_DIR for other languages.
include(CMakeFindDependencyMacro)
# Only Protobuf's own package knows what a current one links. Debian 12 has none.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_dependency(Protobuf MODULE)
endif()
find_dependency(OpenSSL)
find_dependency(absl CONFIG)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/nines-targets.cmake)
get_target_property(nines_PROTO_DIR nines::sdk INTERFACE_INCLUDE_DIRECTORIES)
