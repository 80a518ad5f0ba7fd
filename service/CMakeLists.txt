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
find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)

# The time goes in core and in gRPC, so this folder favours a quick build.
# At -O1, GCC 12 takes a moved std::variant for uninitialised.
add_compile_options(-O1 -pthread $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
add_compile_definitions(NINES_VERSION="${PROJECT_VERSION}")

# The page and its script go into the program as one raw string.
file(READ web/map.js script)
file(READ web/map.html page)
string(REPLACE "@script@" "${script}" page "${page}")
file(CONFIGURE OUTPUT map_page.inc CONTENT "R\"page(@page@)page\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS web/map.html web/map.js)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
nines_library(nines_service SOURCES ${sources}
  USES nines_core_connectivity nines_core_estimation nines_core_simulation nines_core_sla
    nines_core_spine nines_core_upgrade nines::sdk nines_grpc gRPC::grpc++_reflection
    absl::flat_hash_map absl::flat_hash_set absl::str_format absl::time Boost::headers CLI11::CLI11
    ICU::uc nlohmann_json::nlohmann_json OpenSSL::Crypto PostgreSQL::PostgreSQL prometheus-cpp::pull
    pugixml::pugixml PkgConfig::RE2 SQLite::SQLite3 ZLIB::ZLIB)
target_include_directories(nines_service PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(nines_service PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)

add_executable(nines cli/main.cc)
target_link_libraries(nines PRIVATE nines_service)
nines_warnings(nines)

# Most files here spend longer on these headers than on their own code.
target_precompile_headers(nines_service PRIVATE <functional> <map> <mutex> <stop_token> <thread>
  <absl/container/flat_hash_map.h> <absl/status/statusor.h>
  <absl/strings/str_format.h> <nines/v1/service.pb.h>)
