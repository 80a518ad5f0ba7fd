# find_package(nines) gives the target nines::sdk, and nines_PROTO_DIR for other languages.
include(CMakeFindDependencyMacro)
find_dependency(Protobuf)
find_dependency(absl CONFIG)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/nines-targets.cmake)
get_target_property(nines_PROTO_DIR nines::sdk INTERFACE_INCLUDE_DIRECTORIES)
