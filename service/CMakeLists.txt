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

nines_library(nines_service_model
  SOURCES
    model/bandwidth.cc
    model/figures.cc
    model/inspect.cc
    model/names.cc
    model/patch.cc
    model/route_answer.cc
    model/route_request.cc
    model/snapshot.cc
    model/status.cc
    model/validate.cc
  USES nines_core_routing_published nines_proto absl::flat_hash_map absl::flat_hash_set
    absl::str_format ICU::uc)

nines_library(nines_formats
  SOURCES
    formats/attributes.cc
    formats/columns.cc
    formats/csv.cc
    formats/dates.cc
    formats/design_csv.cc
    formats/draft.cc
    formats/element_csv.cc
    formats/export.cc
    formats/gml.cc
    formats/gnpy.cc
    formats/graphml.cc
    formats/ietf.cc
    formats/import.cc
    formats/json.cc
    formats/message_json.cc
    formats/net2plan.cc
    formats/node_link.cc
    formats/numbers.cc
    formats/outage_log.cc
    formats/requests_csv.cc
    formats/sndlib_native.cc
    formats/sndlib_xml.cc
    formats/table.cc
    formats/text.cc
    formats/topology_csv.cc
    formats/xml.cc
  USES nines_service_model absl::time nlohmann_json::nlohmann_json pugixml::pugixml
    PkgConfig::RE2)

# The page and its script go into the program as one raw string.
file(READ report/map.js script)
file(READ report/map.html page)
string(REPLACE "@script@" "${script}" page "${page}")
file(CONFIGURE OUTPUT map_page.inc CONTENT "R\"page(@page@)page\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/map.html report/map.js)
nines_library(nines_report
  SOURCES report/layout.cc report/map_page.cc
  USES nines_service_model nlohmann_json::nlohmann_json Boost::headers)
target_include_directories(nines_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(nines_report PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)

nines_library(nines_store
  SOURCES
    store/audit.cc
    store/backup.cc
    store/catalog.cc
    store/job_parts.cc
    store/jobs.cc
    store/migrations.cc
    store/postgres.cc
    store/postgres_session.cc
    store/reservations.cc
    store/sql.cc
    store/sqlite.cc
  USES nines_service_model OpenSSL::Crypto PostgreSQL::PostgreSQL SQLite::SQLite3 ZLIB::ZLIB)

nines_library(nines_log SOURCES monitor/log.cc USES absl::time nlohmann_json::nlohmann_json)
nines_library(nines_metrics
  SOURCES monitor/metrics.cc
  USES nines_log nines_service_model prometheus-cpp::pull)

nines_library(nines_security
  SOURCES security/access.cc security/tls.cc
  USES nines_formats nines_log nines::sdk gRPC::grpc OpenSSL::Crypto)

nines_library(nines_reservations
  SOURCES
    reservations/assessment.cc
    reservations/booking.cc
    reservations/ledger.cc
  USES nines_store)

nines_library(nines_jobs
  SOURCES
    jobs/execution.cc
    jobs/job_life.cc
    jobs/job_queue.cc
    jobs/job_size.cc
    jobs/job_workers.cc
    jobs/plan_task.cc
    jobs/protection_task.cc
    jobs/reliability_task.cc
    jobs/simulation_task.cc
    jobs/spine_task.cc
    jobs/task.cc
    jobs/upgrade_task.cc
  USES nines_core_connectivity nines_core_simulation nines_core_spine nines_core_upgrade nines_log
    nines_service_analysis)

nines_library(nines_service_analysis
  SOURCES
    analysis/estimate.cc
    analysis/explain.cc
    analysis/named_routes.cc
    analysis/protection_request.cc
    analysis/sla_risk.cc
  USES nines_core_estimation nines_core_protection nines_core_sla nines_formats nines_reservations)

nines_library(nines_worker_pool SOURCES rpc/worker_pool.cc USES Threads::Threads)

nines_library(nines_rpc
  SOURCES
    rpc/admin_calls.cc
    rpc/analysis_calls.cc
    rpc/dispatcher.cc
    rpc/job_calls.cc
    rpc/listening.cc
    rpc/reservation_calls.cc
    rpc/routing_calls.cc
    rpc/server.cc
    rpc/topology_calls.cc
  USES nines_formats nines_jobs nines_metrics nines_security nines_worker_pool
    nines_grpc nines::sdk gRPC::grpc++_reflection)

nines_library(nines_cli
  SOURCES
    cli/analysis_commands.cc
    cli/command.cc
    cli/design_commands.cc
    cli/estimate_command.cc
    cli/file_commands.cc
    cli/interrupt.cc
    cli/job_commands.cc
    cli/job_runner.cc
    cli/map_option.cc
    cli/print.cc
    cli/print_analysis.cc
    cli/print_design.cc
    cli/print_risk.cc
    cli/reservation_commands.cc
    cli/risk_commands.cc
    cli/route_commands.cc
    cli/route_options.cc
    cli/route_subject.cc
    cli/serve_command.cc
    cli/session.cc
    cli/store_commands.cc
    cli/topology_commands.cc
  USES nines_report nines_rpc nines::sdk CLI11::CLI11 absl::time)
target_compile_options(nines_cli PRIVATE -O0)

add_executable(nines cli/main.cc)
target_link_libraries(nines PRIVATE nines_cli)
nines_warnings(nines)

# Most files here spend longer on these headers than on their own code.
set(common_headers <functional> <map> <mutex> <stop_token> <thread>
  <absl/container/flat_hash_map.h> <absl/status/statusor.h>
  <absl/strings/str_format.h> <nines/v1/service.pb.h>)
target_precompile_headers(nines_service_model PRIVATE ${common_headers})
target_precompile_headers(nines_cli PRIVATE ${common_headers})
foreach(target nines_formats nines_store nines_reservations nines_jobs nines_rpc
    nines_service_analysis nines_metrics nines_security)
  target_precompile_headers(${target} REUSE_FROM nines_service_model)
endforeach()
