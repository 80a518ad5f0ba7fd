find_package(Boost REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
find_library(NINES_MICROHTTPD microhttpd REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET GLOBAL re2)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)
nines_provides(absl/container/ absl::flat_hash_map absl::flat_hash_set absl::inlined_vector)
# Only for a gRPC that logs through Abseil; Debian 12's Abseil has no log.
if(TARGET absl::log_sink_registry)
  nines_provides(absl/log/ absl::log_globals absl::log_initialize absl::log_sink_registry)
endif()
nines_provides(absl/status/ absl::statusor)
nines_provides(absl/strings/ absl::strings absl::str_format)
nines_provides(absl/time/ absl::time)
nines_provides(CLI/ CLI11::CLI11)
nines_provides(google/protobuf/ protobuf::libprotobuf)
nines_provides(grpc gRPC::grpc++)
nines_provides(grpcpp/ext/ gRPC::grpc++_reflection)
nines_provides(libpq PostgreSQL::PostgreSQL)
nines_provides(microhttpd ${NINES_MICROHTTPD})
nines_provides(nines/ nines_proto)
nines_provides(nines/client nines::sdk)
nines_provides(nines/connection nines::sdk)
nines_provides(nines/v1/service.grpc nines_grpc)
nines_provides(nlohmann/ nlohmann_json::nlohmann_json)
nines_provides(openssl/ OpenSSL::Crypto)
nines_provides(openssl/ssl OpenSSL::SSL)
nines_provides(prometheus/ prometheus-cpp::core)
nines_provides(pugixml pugixml::pugixml)
nines_provides(re2/ PkgConfig::RE2)
nines_provides(sdk/ nines::sdk)
nines_provides(sqlite3 SQLite::SQLite3)
nines_provides(unicode/ ICU::uc)
nines_provides(zip PkgConfig::ZIP)
nines_provides(zlib ZLIB::ZLIB)

# The time goes in core and in gRPC, so this folder favours a quick build.
# At -O1, GCC 12 takes a moved std::variant for uninitialised.
add_compile_options(${NINES_SERVICE_OPTIMISATION} -pthread
  $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
add_compile_definitions(NINES_VERSION="${PROJECT_VERSION}" BOOST_ALLOW_DEPRECATED_HEADERS)

nines_folders(targets)
target_compile_options(nines_service_cli PRIVATE -O0)

# The dispatcher knows the subjects' calls and jobs only by their declarations.
set(subjects ${targets})
list(FILTER subjects EXCLUDE REGEX "_(cli|server)")
target_link_libraries(nines_service_server_dispatch PRIVATE ${subjects})

# The page and its script go into the program as one raw string.
file(READ web/map.js script)
file(READ web/map.html page)
string(REPLACE "@script@" "${script}" page "${page}")
file(CONFIGURE OUTPUT map_page.inc CONTENT "R\"page(@page@)page\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS web/map.html web/map.js)
target_include_directories(nines_service_web PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

add_executable(nines cli/main.cc)
# Of a template's copies the linker keeps the first, which must not be the unoptimised one.
target_link_libraries(nines PRIVATE ${subjects} nines_service_cli)
nines_warnings(nines)

# Most files here spend longer on these headers than on their own code.
set(common_headers <algorithm> <cmath> <condition_variable> <functional> <map> <mutex> <set> <span>
  <stop_token> <thread> <absl/container/flat_hash_map.h> <absl/status/statusor.h>
  <absl/strings/str_format.h> <absl/strings/str_join.h> <nines/v1/service.pb.h>)
target_precompile_headers(nines_service_base PRIVATE ${common_headers})
target_precompile_headers(nines_service_cli PRIVATE ${common_headers} <future> <iostream>)
list(REMOVE_ITEM targets nines_service_base nines_service_cli)
foreach(target IN LISTS targets)
  target_precompile_headers(${target} REUSE_FROM nines_service_base)
endforeach()
